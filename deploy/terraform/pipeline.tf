# The optional account with which GitHub Actions deploys, by Workload Identity Federation and with no key.

locals {
  github_count = var.github == null ? 0 : 1
}

resource "google_iam_workload_identity_pool" "github" {
  count                     = local.github_count
  project                   = var.project
  workload_identity_pool_id = "${var.name}-github"
  depends_on                = [google_project_service.apis]
}

resource "google_iam_workload_identity_pool_provider" "github" {
  count                              = local.github_count
  project                            = var.project
  workload_identity_pool_id          = google_iam_workload_identity_pool.github[0].workload_identity_pool_id
  workload_identity_pool_provider_id = "github"

  oidc {
    issuer_uri = "https://token.actions.githubusercontent.com"
  }
  attribute_mapping = {
    "google.subject"          = "assertion.repository_id + ':' + assertion.run_id"
    "attribute.repository_id" = "assertion.repository_id"
  }
  attribute_condition = join(" && ", [
    "assertion.repository_id == '${var.github.repository_id}'",
    "assertion.ref == 'refs/heads/${var.github.branch}'",
    # A job gets this claim only after any approval that the environment requires.
    "assertion.environment == '${var.github.environment}'",
    # Some events that anybody can cause, such as pull_request_target, also run on the default branch.
    "assertion.event_name in ['push', 'workflow_dispatch']",
  ])
}

resource "google_service_account" "deployer" {
  count        = local.github_count
  project      = var.project
  account_id   = "${var.name}-deploy"
  display_name = "Deploys ${var.name} from GitHub Actions"
  depends_on   = [google_project_service.apis]
}

resource "google_service_account_iam_member" "github_is_deployer" {
  count              = local.github_count
  service_account_id = google_service_account.deployer[0].name
  role               = "roles/iam.workloadIdentityUser"
  member             = "principalSet://iam.googleapis.com/${google_iam_workload_identity_pool.github[0].name}/attribute.repository_id/${var.github.repository_id}"
}

# The deployer may push an image and deploy it as this one service. It has no role on the project.
resource "google_artifact_registry_repository_iam_member" "deployer" {
  count      = local.github_count
  project    = var.project
  location   = var.region
  repository = google_artifact_registry_repository.images.name
  role       = "roles/artifactregistry.writer"
  member     = google_service_account.deployer[0].member
}

resource "google_cloud_run_v2_service_iam_member" "deployer" {
  count    = local.github_count
  project  = var.project
  location = var.region
  name     = google_cloud_run_v2_service.app.name
  role     = "roles/run.developer"
  member   = google_service_account.deployer[0].member
}

resource "google_service_account_iam_member" "deployer_uses_app" {
  count              = local.github_count
  service_account_id = google_service_account.app.name
  role               = "roles/iam.serviceAccountUser"
  member             = google_service_account.deployer[0].member
}
