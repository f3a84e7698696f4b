# Deploys the image that deploy.yml has built to one environment. The environment's variables come from the output
# github_variables of the Terraform module, and its required reviewers give the approval.
name: Release

on:
  workflow_call:
    inputs:
      environment: { type: string, required: true }
      image-id: { type: string, required: true }

permissions:
  contents: read
  id-token: write

jobs:
  release:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: ${{ inputs.environment }}
    defaults:
      run: { shell: bash }
    env:
      CLOUDSDK_CORE_PROJECT: ${{ vars.PROJECT }}
      REGION: ${{ vars.REGION }}
      SERVICE: ${{ vars.SERVICE }}
      IMAGE_NAME: ${{ vars.IMAGE_NAME }}
      IMAGE_ID: ${{ inputs.image-id }}
    steps:
      # Running an old commit again would bring back its policy, with no review.
      - name: Refuse any commit but the newest
        env:
          GH_TOKEN: ${{ github.token }}
        run: test "$(gh api "repos/$GITHUB_REPOSITORY/commits/$GITHUB_REF_NAME" --jq .sha)" = "$GITHUB_SHA"
      - uses: actions/download-artifact@v7
        with: { name: image }
      - uses: google-github-actions/auth@v3
        with:
          project_id: ${{ vars.PROJECT }}
          workload_identity_provider: ${{ vars.IDENTITY_PROVIDER }}
          service_account: ${{ vars.DEPLOYER }}
      - uses: google-github-actions/setup-gcloud@v3

      # The ID is a hash of the image's content, so this fails for any image but the one that was built.
      - name: Push the image
        run: |
          docker load --input image.tar
          docker tag "$IMAGE_ID" "$IMAGE_NAME:$GITHUB_SHA"
          gcloud auth configure-docker "$REGION-docker.pkg.dev" --quiet
          docker push "$IMAGE_NAME:$GITHUB_SHA"

      # If the new revision does not start, the first command fails and the previous revision keeps the traffic.
      - name: Deploy it, and leave no older revision reachable
        run: |
          digest=$(docker image inspect --format '{{range .RepoDigests}}{{println .}}{{end}}' "$IMAGE_ID" | grep -F "$IMAGE_NAME@")
          gcloud run services update "$SERVICE" --region="$REGION" --container=app --image="$digest"
          gcloud run services update-traffic "$SERVICE" --region="$REGION" --to-latest --clear-tags
