# The alerts, and the optional log bucket for audit events. test/deploy checks each filter against the log of the
# real app.

locals {
  service_filter = join(" AND ", [
    "resource.type=\"cloud_run_revision\"",
    "resource.labels.location=\"${var.region}\"",
    "resource.labels.service_name=\"${var.name}\"",
  ])

  audit_alerts = {
    emergency_access = {
      title  = "Somebody took emergency access"
      filter = "jsonPayload.audit.action=\"request.created\" AND jsonPayload.audit.detail.breakGlass=true"
      advice = "The audit trail shows who took which role, why, and what they did with it."
      # Each value of this field is an incident of its own.
      group_by = "jsonPayload.audit.detail.requestId"
    }
    policy_widened = {
      title    = "A deployed policy widens access"
      filter   = "jsonPayload.audit.action=\"iap:policy.changed\" AND jsonPayload.audit.detail.widens=true"
      advice   = "The History tab of the Policy page lists the differences."
      group_by = "jsonPayload.audit.policy"
    }
  }

  failure_codes = {
    writes_dropped       = { title = "Audit events or visits were not stored", codes = ["writes_dropped", "event_dropped", "policy_not_recorded"] }
    notifications_failed = { title = "Notifications are failing or were dropped", codes = ["notice_failed", "notice_dropped"] }
    keys_failed          = { title = "IAP's signing keys cannot be fetched", codes = ["keys_failed"] }
    database_failed      = { title = "The database is failing", codes = ["database_failed", "database_write_failed", "database_query_failed", "migration_failed"] }
    groups_failed        = { title = "Group lookups are failing", codes = ["group_lookup_failed"] }
    # This is not based on the status 500, which Next also sends when an action refuses somebody's input.
    server_error = { title = "A request failed with an error", codes = ["request_failed"] }
  }

  alerts = merge(local.audit_alerts, {
    for key, failure in local.failure_codes : key => {
      title    = failure.title
      filter   = "jsonPayload.code=(${join(" OR ", [for code in failure.codes : "\"${code}\""])})"
      advice   = "The log line has the cause, and docs/troubleshooting.md explains its code."
      group_by = "jsonPayload.code"
    }
  })
}

resource "google_monitoring_notification_channel" "email" {
  for_each     = var.alert_emails == null ? toset([var.admin]) : var.alert_emails
  project      = var.project
  display_name = "${var.name}: ${each.key}"
  type         = "email"
  labels       = { email_address = each.key }
  # The alerts must stop using a channel before it can be deleted.
  lifecycle {
    create_before_destroy = true
  }
  depends_on = [google_project_service.apis]
}

resource "google_monitoring_alert_policy" "log" {
  for_each              = local.alerts
  project               = var.project
  display_name          = "${var.name}${var.environment == null ? "" : " (${var.environment})"}: ${each.value.title}"
  combiner              = "OR"
  notification_channels = concat([for channel in google_monitoring_notification_channel.email : channel.name], var.alert_channels)

  conditions {
    display_name = each.value.title
    condition_matched_log {
      filter           = "${local.service_filter} AND ${each.value.filter}"
      label_extractors = { about = "EXTRACT(${each.value.group_by})" }
    }
  }
  alert_strategy {
    auto_close = "1800s"
    notification_rate_limit {
      period = "300s"
    }
  }
  documentation {
    content = "${each.value.advice} The app is at ${local.url}."
  }
  depends_on = [google_project_service.apis]
}

resource "google_logging_project_bucket_config" "audit" {
  count          = var.audit_log == null ? 0 : 1
  project        = var.project
  location       = var.region
  bucket_id      = "${var.name}-audit"
  retention_days = var.audit_log.retention_days
  locked         = var.audit_log.is_locked
  # Removing audit_log stops the copying, and keeps what has been copied.
  deletion_policy = "ABANDON"
  depends_on      = [google_project_service.apis]
}

resource "google_logging_project_sink" "audit" {
  count       = var.audit_log == null ? 0 : 1
  project     = var.project
  name        = "${var.name}-audit"
  destination = "logging.googleapis.com/${google_logging_project_bucket_config.audit[0].id}"
  filter      = "${local.service_filter} AND jsonPayload.audit.action:*"
}
