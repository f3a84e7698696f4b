# The Cloud Run service, its settings and its secrets.

locals {
  url = "https://${coalesce(var.domain, "${var.name}-${local.project_number}.${var.region}.run.app")}"

  # Google does not document which audience a token has behind a load balancer, when IAP is on the service.
  # Both of these are this deployment's own.
  audiences = concat(
    ["/projects/${local.project_number}/locations/${var.region}/services/${var.name}"],
    [for backend in google_compute_backend_service.app : "/projects/${local.project_number}/global/backendServices/${backend.generated_id}"],
  )

  settings = merge(
    {
      GOOGLE_CLOUD_PROJECT = var.project
      IAP_ADMINS           = var.admin
      IAP_APP_URL          = local.url
      IAP_AUDIENCE         = join(",", local.audiences)
    },
    var.policy_file == null ? {} : { IAP_POLICY_FILE = var.policy_file },
    var.environment == null ? {} : { IAP_ENVIRONMENT = var.environment },
    var.database == null ? {} : {
      # The proxy beside the app encrypts the connection and logs in, so the URL has no password.
      DATABASE_URL             = "postgres://${urlencode(local.database_user)}@127.0.0.1:5432/${local.database_name}?sslmode=disable"
      IAP_DATABASE_CONNECTIONS = tostring(var.database.connections)
    },
  )
  secrets = merge(var.secrets, var.webhook_secret == null ? {} : { IAP_NOTIFY_URL = var.webhook_secret })

  variable_names = concat(keys(local.settings), keys(var.env), keys(var.secrets), var.webhook_secret == null ? [] : ["IAP_NOTIFY_URL"])
  repeated_names = distinct([for position, name in local.variable_names : name if index(local.variable_names, name) != position])
}

resource "google_secret_manager_secret_iam_member" "app" {
  for_each  = local.secrets
  project   = var.project
  secret_id = each.value.id
  role      = "roles/secretmanager.secretAccessor"
  member    = google_service_account.app.member
}

resource "google_cloud_run_v2_service" "app" {
  project              = var.project
  location             = var.region
  name                 = var.name
  iap_enabled          = true
  invoker_iam_disabled = false
  deletion_protection  = var.deletion_protection

  # An old revision applies its old policy, so none has traffic or a tag. A revision that fails its startup probe
  # never counts as the latest.
  traffic {
    type    = "TRAFFIC_TARGET_ALLOCATION_TYPE_LATEST"
    percent = 100
  }

  template {
    service_account = google_service_account.app.email

    scaling {
      max_instance_count = var.max_instances
    }

    # The app must be the first container, because ignore_changes names it by its index.
    containers {
      name       = "app"
      image      = var.image
      depends_on = var.database == null ? null : ["cloud-sql-proxy"]

      ports {
        container_port = 8080
      }
      resources {
        limits            = { cpu = "1", memory = var.memory }
        cpu_idle          = !var.has_cpu_between_requests
        startup_cpu_boost = true
      }
      # The app runs its migrations before it listens, and waits up to 180 seconds for them.
      startup_probe {
        period_seconds    = 1
        failure_threshold = 240
        http_get {
          path = "/healthz"
        }
      }
      liveness_probe {
        period_seconds  = 10
        timeout_seconds = 5
        http_get {
          path = "/healthz"
        }
      }

      dynamic "env" {
        for_each = merge(var.env, local.settings)
        content {
          name  = env.key
          value = env.value
        }
      }
      dynamic "env" {
        for_each = local.secrets
        content {
          name = env.key
          value_source {
            secret_key_ref {
              secret  = env.value.id
              version = env.value.version
            }
          }
        }
      }
    }

    # Cloud Run's built-in socket for Cloud SQL cannot log in with IAM. The Cloud SQL Auth Proxy can.
    dynamic "containers" {
      for_each = google_sql_database_instance.this
      content {
        name  = "cloud-sql-proxy"
        image = "gcr.io/cloud-sql-connectors/cloud-sql-proxy:2.26.2"
        args = [
          "--port=5432",
          "--auto-iam-authn",
          # A refresh in the background would get no CPU between requests.
          "--lazy-refresh",
          # Both containers get SIGTERM at once, and the app then stores the audit events that are still waiting.
          "--min-sigterm-delay=10s",
          "--structured-logs",
          "--health-check",
          "--http-address=0.0.0.0",
          "--http-port=9090",
          containers.value.connection_name,
        ]

        resources {
          limits   = { cpu = "1", memory = "256Mi" }
          cpu_idle = !var.has_cpu_between_requests
        }
        startup_probe {
          period_seconds    = 1
          failure_threshold = 60
          http_get {
            path = "/startup"
            port = 9090
          }
        }
      }
    }
  }

  lifecycle {
    # The pipeline sets the image, and Google sets the others. The revision's name is not in this list: Terraform
    # would send the old name with its next change, and Cloud Run would refuse that.
    ignore_changes = [template[0].containers[0].image, template[0].labels, client, client_version, scaling]

    precondition {
      condition     = length(local.repeated_names) == 0
      error_message = "Each variable may be set only once, by the module, env or secrets. Set twice: ${join(", ", local.repeated_names)}."
    }
  }

  depends_on = [
    google_project_iam_member.database,
    google_secret_manager_secret_iam_member.app,
    google_sql_database.app,
    google_sql_user.app,
    google_workload_identity_service_agent.iap,
  ]
}
