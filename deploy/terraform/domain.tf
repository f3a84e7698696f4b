# The optional load balancer for a host name of your own. IAP stays on the service, where it covers both this
# name and the run.app URL.

locals {
  domain_count = var.domain == null ? 0 : 1
}

resource "google_compute_region_network_endpoint_group" "app" {
  count                 = local.domain_count
  project               = var.project
  region                = var.region
  name                  = var.name
  network_endpoint_type = "SERVERLESS"
  # This names the service without depending on it, because the service's audience depends on the backend.
  cloud_run {
    service = var.name
  }
  depends_on = [google_project_service.apis]
}

resource "google_compute_backend_service" "app" {
  count                 = local.domain_count
  project               = var.project
  name                  = var.name
  load_balancing_scheme = "EXTERNAL_MANAGED"
  backend {
    group = google_compute_region_network_endpoint_group.app[0].id
  }
}

resource "google_compute_url_map" "app" {
  count           = local.domain_count
  project         = var.project
  name            = var.name
  default_service = google_compute_backend_service.app[0].id
}

resource "google_compute_managed_ssl_certificate" "app" {
  count   = local.domain_count
  project = var.project
  # A certificate cannot be changed, or deleted while it is in use. So another domain gets another name.
  name = "${var.name}-${substr(sha256(var.domain), 0, 8)}"
  managed {
    domains = [var.domain]
  }
  lifecycle {
    create_before_destroy = true
  }
  depends_on = [google_project_service.apis]
}

resource "google_compute_ssl_policy" "app" {
  count           = local.domain_count
  project         = var.project
  name            = var.name
  profile         = "MODERN"
  min_tls_version = "TLS_1_2"
  depends_on      = [google_project_service.apis]
}

resource "google_compute_target_https_proxy" "app" {
  count            = local.domain_count
  project          = var.project
  name             = var.name
  url_map          = google_compute_url_map.app[0].id
  ssl_certificates = [google_compute_managed_ssl_certificate.app[0].id]
  ssl_policy       = google_compute_ssl_policy.app[0].id
}

resource "google_compute_global_address" "app" {
  count      = local.domain_count
  project    = var.project
  name       = var.name
  depends_on = [google_project_service.apis]
}

# Nothing listens on port 80.
resource "google_compute_global_forwarding_rule" "app" {
  count                 = local.domain_count
  project               = var.project
  name                  = var.name
  load_balancing_scheme = "EXTERNAL_MANAGED"
  ip_address            = google_compute_global_address.app[0].address
  port_range            = "443"
  target                = google_compute_target_https_proxy.app[0].id
}
