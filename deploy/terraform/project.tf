# The APIs, the registry for the images, and the service account that the app runs as.

locals {
  apis = concat(
    ["artifactregistry", "cloudidentity", "cloudresourcemanager", "iam", "iap", "logging", "monitoring", "run", "secretmanager", "workloadidentity"],
    var.database == null ? [] : ["sqladmin"],
    var.domain == null ? [] : ["compute"],
    var.github == null ? [] : ["iamcredentials", "sts"],
  )
  project_number = data.google_project.this.number
  image_name     = "${var.region}-docker.pkg.dev/${var.project}/${google_artifact_registry_repository.images.repository_id}/app"
}

resource "google_project_service" "apis" {
  for_each = toset(local.apis)
  project  = var.project
  service  = "${each.key}.googleapis.com"
  # Other things in the project may use the same API.
  disable_on_destroy = false
}

# This does not wait for the APIs. Otherwise each new API would make the project's number unknown in the plan,
# and whatever has that number in its name would be replaced.
data "google_project" "this" {
  project_id = var.project
}

resource "google_artifact_registry_repository" "images" {
  project       = var.project
  location      = var.region
  repository_id = var.name
  format        = "DOCKER"
  depends_on    = [google_project_service.apis]
}

# It gets no role on the project, except for the database. It needs none to write its log.
resource "google_service_account" "app" {
  project      = var.project
  account_id   = var.name
  display_name = "Runs ${var.name}"
  depends_on   = [google_project_service.apis]
}
