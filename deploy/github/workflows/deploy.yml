# Builds one image for each merge, deploys it to staging, and after an approval to production.
name: Deploy

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

# A newer merge cancels an older run, which could no longer deploy anyway.
concurrency:
  group: deploy-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    uses: ./.github/workflows/check.yml

  # This job runs the code of the dependencies, and so has no access to Google Cloud.
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    outputs:
      image-id: ${{ steps.build.outputs.image-id }}
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - id: build
        run: |
          docker build --tag app .
          docker save --output "$RUNNER_TEMP/image.tar" app
          echo "image-id=$(docker image inspect --format '{{.Id}}' app)" >>"$GITHUB_OUTPUT"
      - uses: actions/upload-artifact@v6
        with:
          name: image
          path: ${{ runner.temp }}/image.tar
          overwrite: true
          # An approval can wait for 30 days.
          retention-days: 30

  staging:
    needs: [check, build]
    uses: ./.github/workflows/release.yml
    permissions: { contents: read, id-token: write }
    with:
      environment: staging
      image-id: ${{ needs.build.outputs.image-id }}

  # Required reviewers give the approval. If your GitHub plan lacks them, add this line, and start the run by hand:
  # if: github.event_name == 'workflow_dispatch'
  production:
    needs: [build, staging]
    uses: ./.github/workflows/release.yml
    permissions: { contents: read, id-token: write }
    with:
      environment: production
      image-id: ${{ needs.build.outputs.image-id }}
