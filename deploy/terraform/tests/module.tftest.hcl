# These tests use a mock in place of Google's provider. They check what the module asks for, and cannot check that
# Google Cloud accepts it.

mock_provider "google" {
  mock_data "google_project" {
    defaults = { number = "123456789012" }
  }
  mock_resource "google_service_account" {
    defaults = {
      email  = "iap-admin@acme-admin.iam.gserviceaccount.com"
      member = "serviceAccount:iap-admin@acme-admin.iam.gserviceaccount.com"
      name   = "projects/acme-admin/serviceAccounts/iap-admin@acme-admin.iam.gserviceaccount.com"
    }
  }
  mock_resource "google_compute_backend_service" {
    defaults = { generated_id = 9007199254740993 }
  }
  mock_resource "google_compute_global_address" {
    defaults = { address = "203.0.113.7" }
  }
}

variables {
  project = "acme-admin"
  region  = "europe-west1"
  admin   = "kim@example.com"
}

run "only_the_required_inputs" {
  assert {
    condition     = google_cloud_run_v2_service.app.iap_enabled && !google_cloud_run_v2_service.app.invoker_iam_disabled
    error_message = "IAP and Cloud Run's own check of the caller must be on."
  }
  assert {
    condition     = google_cloud_run_v2_service_iam_binding.invoker.members == toset(["serviceAccount:service-123456789012@gcp-sa-iap.iam.gserviceaccount.com"])
    error_message = "Only IAP may call the service."
  }
  assert {
    condition     = google_iap_web_cloud_run_service_iam_binding.members.members == toset(["user:kim@example.com"])
    error_message = "Only the admin may pass IAP."
  }
  assert {
    condition     = [for t in google_cloud_run_v2_service.app.traffic : [t.type, t.percent, t.tag == null]] == [["TRAFFIC_TARGET_ALLOCATION_TYPE_LATEST", 100, true]]
    error_message = "Only the newest revision may be reachable."
  }
  assert {
    condition     = google_cloud_run_v2_service.app.template[0].service_account == google_service_account.app.email && length(google_project_iam_member.database) == 0
    error_message = "The app must run as its own account, with no role on the project."
  }
  assert {
    condition     = google_cloud_run_v2_service.app.deletion_protection
    error_message = "The service must be protected from deletion."
  }
  assert {
    condition     = alltrue([for alert in google_monitoring_alert_policy.log : length(alert.notification_channels) == 1])
    error_message = "Each alert must reach the admin."
  }
}

run "every_option" {
  variables {
    image          = "europe-west1-docker.pkg.dev/acme-admin/iap-admin/app:another"
    members        = ["group:staff@example.com", "principalSet://iam.googleapis.com/locations/global/workforcePools/staff/*"]
    environment    = "staging"
    policy_file    = "policy.demo.yaml"
    database       = {}
    webhook_secret = { id = "webhook", version = "3" }
    env            = { IAP_GROUPS = "nested" }
    secrets        = { CUSTOMERS_URL = { id = "customers" } }
    domain         = "admin.example.com"
    audit_log      = {}
    github         = { repository_id = "42", environment = "production" }
  }

  assert {
    condition     = google_cloud_run_v2_service.app.template[0].containers[0].image == "us-docker.pkg.dev/cloudrun/container/hello"
    error_message = "A later apply must leave the app's image alone."
  }
  assert {
    condition     = google_cloud_run_v2_service.app.iap_enabled && length(google_iap_web_cloud_run_service_iam_binding.members.members) == 3
    error_message = "IAP must stay on the service behind a load balancer."
  }
  assert {
    condition     = google_sql_database_instance.this[0].settings[0].tier == "db-custom-1-3840" && google_sql_database_instance.this[0].settings[0].availability_type == "REGIONAL"
    error_message = "The database must be covered by the SLA."
  }
  assert {
    condition = alltrue([
      google_sql_database_instance.this[0].deletion_protection,
      google_sql_database_instance.this[0].settings[0].deletion_protection_enabled,
      google_sql_database.app[0].deletion_policy == "ABANDON",
      google_logging_project_bucket_config.audit[0].deletion_policy == "ABANDON",
    ])
    error_message = "The database and the log bucket must be protected from deletion."
  }
  assert {
    condition = alltrue([
      google_sql_database_instance.this[0].settings[0].backup_configuration[0].enabled,
      google_sql_database_instance.this[0].settings[0].backup_configuration[0].point_in_time_recovery_enabled,
      google_sql_database_instance.this[0].settings[0].retain_backups_on_delete,
    ])
    error_message = "The database must have point-in-time recovery, and backups that outlive it."
  }
  assert {
    condition = alltrue([
      google_sql_database_instance.this[0].settings[0].connector_enforcement == "REQUIRED",
      google_sql_user.app[0].type == "CLOUD_IAM_SERVICE_ACCOUNT",
      google_sql_user.app[0].name == "iap-admin@acme-admin.iam",
      google_sql_user.app[0].password == null,
      contains(google_cloud_run_v2_service.app.template[0].containers[1].args, "--auto-iam-authn"),
    ])
    error_message = "The app must log in with IAM, through the proxy."
  }
  assert {
    condition     = alltrue([for role in google_project_iam_member.database : endswith(role.condition[0].expression, "/instances/iap-admin'")])
    error_message = "The app's roles on the project must be limited to its own database."
  }
  assert {
    condition     = toset([for access in google_secret_manager_secret_iam_member.app : access.secret_id]) == toset(["webhook", "customers"])
    error_message = "The app may read its own secrets and no others."
  }
  assert {
    condition     = !google_logging_project_bucket_config.audit[0].locked
    error_message = "Locking the log bucket must be a separate choice."
  }
  assert {
    condition     = google_iam_workload_identity_pool_provider.github[0].attribute_condition == "assertion.repository_id == '42' && assertion.ref == 'refs/heads/main' && assertion.environment == 'production' && assertion.event_name in ['push', 'workflow_dispatch']"
    error_message = "Only one environment of one repository may deploy, and only from one branch."
  }
}

run "a_trial_fits_the_default_instances" {
  command = plan
  variables {
    database = { is_trial = true }
  }
  assert {
    condition     = google_sql_database_instance.this[0].settings[0].tier == "db-g1-small" && google_sql_database_instance.this[0].deletion_protection
    error_message = "A trial has a shared core, and is protected too."
  }
}

run "a_larger_tier_fits_more_instances" {
  command = plan
  variables {
    database      = { tier = "db-custom-2-7680" }
    max_instances = 28
  }
  assert {
    condition     = local.max_connections == 400
    error_message = "7.5 GB allow 400 connections."
  }
}

run "refuses_too_many_connections" {
  command = plan
  variables {
    database      = {}
    max_instances = 7
  }
  expect_failures = [google_sql_database_instance.this]
}

run "refuses_all_users" {
  command = plan
  variables {
    members = ["group:staff@example.com", "allUsers"]
  }
  expect_failures = [var.members]
}

run "refuses_all_authenticated_users" {
  command = plan
  variables {
    members = ["allAuthenticatedUsers"]
  }
  expect_failures = [var.members]
}

run "refuses_the_public_as_a_principal" {
  command = plan
  variables {
    members = ["principalSet://goog/public:all"]
  }
  expect_failures = [var.members]
}

run "refuses_a_shared_core_outside_a_trial" {
  command = plan
  variables {
    database = { tier = "db-g1-small" }
  }
  expect_failures = [var.database]
}

run "refuses_a_secret_in_the_state" {
  command = plan
  variables {
    env = { DATABASE_URL = "postgres://app:password@db/app" }
  }
  expect_failures = [var.env]
}

run "refuses_to_set_a_variable_twice" {
  command = plan
  variables {
    env = { IAP_AUDIENCE = "/projects/1/apps/another" }
  }
  expect_failures = [google_cloud_run_v2_service.app]
}

run "refuses_a_branch_that_would_change_the_condition" {
  command = plan
  variables {
    github = { repository_id = "42", environment = "production", branch = "main' || '1' == '1" }
  }
  expect_failures = [var.github]
}
