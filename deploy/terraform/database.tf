# The optional Cloud SQL database. The app logs in as its service account, so there is no password.

locals {
  database_count = var.database == null ? 0 : 1
  database_name  = "iap_admin"
  database_user  = trimsuffix(google_service_account.app.email, ".gserviceaccount.com")
  database_tier  = var.database == null ? "" : var.database.is_trial ? "db-g1-small" : var.database.tier

  # Cloud SQL sets max_connections by the instance's memory. The tier of a trial has 1,700 MB.
  database_megabytes = try(tonumber(split("-", local.database_tier)[3]), 1700)
  connection_limits  = { 0 = 50, 3840 = 100, 6144 = 200, 7680 = 400, 15360 = 500, 30720 = 600, 61440 = 800, 122880 = 1000 }
  max_connections    = max([for megabytes, limit in local.connection_limits : limit if local.database_megabytes >= tonumber(megabytes)]...)
  # These are left for Cloud SQL itself and for an operator.
  reserved_connections = 8
}

resource "google_sql_database_instance" "this" {
  count            = local.database_count
  project          = var.project
  region           = var.region
  name             = var.name
  database_version = "POSTGRES_17"
  # This protects against Terraform, and deletion_protection_enabled against the console and gcloud.
  deletion_protection = var.deletion_protection

  settings {
    edition = "ENTERPRISE"
    tier    = local.database_tier
    # The SLA covers only dedicated cores with a standby in a second zone.
    availability_type           = var.database.is_trial ? "ZONAL" : "REGIONAL"
    deletion_protection_enabled = var.deletion_protection
    retain_backups_on_delete    = true
    # The instance has a public address, but accepts only the proxy of somebody whom IAM allows.
    connector_enforcement = "REQUIRED"

    ip_configuration {
      ipv4_enabled = true
      ssl_mode     = "ENCRYPTED_ONLY"
    }
    backup_configuration {
      enabled                        = true
      start_time                     = "02:00"
      point_in_time_recovery_enabled = true
      backup_retention_settings {
        retained_backups = 30
      }
    }
    final_backup_config {
      enabled        = true
      retention_days = 30
    }
    database_flags {
      name  = "cloudsql.iam_authentication"
      value = "on"
    }
  }

  lifecycle {
    precondition {
      condition     = var.max_instances * 2 * var.database.connections <= local.max_connections - local.reserved_connections
      error_message = "During a deployment, two revisions of ${var.max_instances} instances may open ${var.max_instances * 2 * var.database.connections} connections, and ${local.database_tier} has ${local.max_connections - local.reserved_connections} to spare. Lower max_instances or database.connections, or choose a tier with more memory."
    }
  }

  depends_on = [google_project_service.apis]
}

# A destroy would drop the database and its user first, and only then stop at the instance's protection.
# With ABANDON, they are deleted only with their instance.
resource "google_sql_database" "app" {
  count           = local.database_count
  project         = var.project
  instance        = google_sql_database_instance.this[0].name
  name            = local.database_name
  deletion_policy = "ABANDON"
}

resource "google_sql_user" "app" {
  count    = local.database_count
  project  = var.project
  instance = google_sql_database_instance.this[0].name
  name     = local.database_user
  type     = "CLOUD_IAM_SERVICE_ACCOUNT"
  # This role owns the database, in which the app creates its tables.
  database_roles  = ["cloudsqlsuperuser"]
  deletion_policy = "ABANDON"
  # A new instance needs a moment before it accepts an IAM user.
  depends_on = [google_sql_database.app]
}

resource "google_project_iam_member" "database" {
  for_each = toset(var.database == null ? [] : ["roles/cloudsql.client", "roles/cloudsql.instanceUser"])
  project  = var.project
  role     = each.key
  member   = google_service_account.app.member

  condition {
    title      = "Only the instance ${var.name}"
    expression = "resource.service == 'sqladmin.googleapis.com' && resource.name == 'projects/${var.project}/instances/${var.name}'"
  }
}
