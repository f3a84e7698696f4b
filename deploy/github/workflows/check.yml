# Tests each pull request, and shows how it changes the policy. It has no access to Google Cloud.
name: Check

on:
  pull_request:
  workflow_call:

permissions:
  contents: read

env:
  NEXT_TELEMETRY_DISABLED: '1'

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 24, cache: npm }
      - run: npm ci --ignore-scripts
      - run: npm run lint
      - run: npm run typecheck
      - run: npm test

  policy:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      # A pull request is checked out as a merge, whose first parent is the branch that it would change.
      - uses: actions/checkout@v6
        with: { persist-credentials: false, fetch-depth: 2 }
      - uses: actions/setup-node@v6
        with: { node-version: 24, cache: npm }
      - run: npm ci --ignore-scripts
      - name: Check the policy, and list its differences in the summary
        shell: bash
        run: |
          against=()
          old=$RUNNER_TEMP/old.yaml
          # After a merge, the last commit need not be what is deployed. And an invalid policy must be repairable.
          if [ "$GITHUB_EVENT_NAME" = pull_request ] && git show HEAD^:policy.yaml >"$old" &&
            npm run --silent check-policy -- "$old" >/dev/null; then
            against=(--against "$old")
          fi
          # The indentation keeps text from the policy from being read as Markdown.
          npm run --silent check-policy -- "${against[@]}" policy.yaml 2>&1 | sed 's/^/    /' | tee -a "$GITHUB_STEP_SUMMARY"
