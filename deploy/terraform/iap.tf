# Who may pass IAP, and who may call the service. Each binding is the whole list for its role on the service, so
# an apply removes a member that somebody has added by hand.

# A new project has no service agent for IAP, and a role cannot be given to an account that does not exist.
resource "google_workload_identity_service_agent" "iap" {
  parent     = "projects/${local.project_number}/locations/global/serviceProducers/iap.googleapis.com"
  depends_on = [google_project_service.apis]
}

resource "google_cloud_run_v2_service_iam_binding" "invoker" {
  project  = var.project
  location = var.region
  name     = google_cloud_run_v2_service.app.name
  role     = "roles/run.invoker"
  members  = ["serviceAccount:service-${local.project_number}@gcp-sa-iap.iam.gserviceaccount.com"]
}

resource "google_iap_web_cloud_run_service_iam_binding" "members" {
  project                = var.project
  location               = var.region
  cloud_run_service_name = google_cloud_run_v2_service.app.name
  role                   = "roles/iap.httpsResourceAccessor"
  members                = setunion(["user:${var.admin}"], var.members)
}
