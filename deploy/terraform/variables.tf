variable "project" {
  description = "The ID of the Google Cloud project. It must have billing enabled."
  type        = string
}

variable "region" {
  description = "The region of the service, its registry and its database, such as europe-west1."
  type        = string
}

variable "admin" {
  description = "The email of the first admin. They may pass IAP, and they get the alerts unless alert_emails is set."
  type        = string

  validation {
    condition     = can(regex("^[^\\s@,:]+@[^\\s@,:]+$", var.admin))
    error_message = "Give one email, with no prefix such as user:. Name further admins in the policy."
  }
}

variable "name" {
  description = "The name of the service, and of the resources that belong to it."
  type        = string
  default     = "iap-admin"

  validation {
    condition     = can(regex("^[a-z][a-z0-9-]{4,21}[a-z0-9]$", var.name))
    error_message = "Use 6 to 23 lower-case letters, digits and hyphens, and start with a letter."
  }
}

variable "members" {
  description = "Who else may pass IAP, such as group:staff@example.com or domain:example.com."
  type        = set(string)
  default     = []

  validation {
    condition = alltrue([
      for member in var.members :
      can(regex("^((user|group|domain|serviceAccount):|principal(Set)?://iam\\.googleapis\\.com/)\\S+$", member))
    ])
    error_message = "Start each member with user:, group:, domain:, serviceAccount:, or a principal of iam.googleapis.com. allUsers and allAuthenticatedUsers are refused, because they would let the public through IAP."
  }
}

variable "image" {
  description = "The image of the first revision. Later changes are ignored, because the pipeline deploys the images. The default is Google's placeholder."
  type        = string
  default     = "us-docker.pkg.dev/cloudrun/container/hello"
}

variable "policy_file" {
  description = "The path of the policy in the image, usually policy.yaml. Without it, only the admin holds a role."
  type        = string
  default     = null
}

variable "environment" {
  description = "A short label, such as staging, for the header, the page titles and the notifications."
  type        = string
  default     = null
}

variable "max_instances" {
  description = "The most instances that one revision may have."
  type        = number
  default     = 3

  validation {
    condition     = var.max_instances >= 1
    error_message = "Allow at least one instance. To Cloud Run, 0 means no limit."
  }
}

variable "memory" {
  description = "The memory of each instance of the app."
  type        = string
  default     = "512Mi"
}

variable "has_cpu_between_requests" {
  description = "Keeps the CPU allocated between requests, for code that uses Next's after(). It costs more."
  type        = bool
  default     = false
}

variable "deletion_protection" {
  description = "Keeps the service and the database from being deleted. Apply false first if you want to destroy them."
  type        = bool
  default     = true
}

variable "database" {
  description = "Set this, even to {}, for a Cloud SQL database. A trial has a shared core in one zone, and no SLA. connections is the most that one instance opens."
  type = object({
    is_trial    = optional(bool, false)
    tier        = optional(string, "db-custom-1-3840")
    connections = optional(number, 7)
  })
  default = null

  validation {
    condition     = var.database == null ? true : can(regex("^db-custom-\\d+-\\d+$", var.database.tier))
    error_message = "Give a tier with dedicated cores, in the form db-custom-CPUS-MEGABYTES. For a shared core, which has no SLA, set is_trial."
  }
  validation {
    condition     = var.database == null ? true : var.database.connections >= 2
    error_message = "Each instance needs at least 2 connections."
  }
}

variable "webhook_secret" {
  description = "The secret in Secret Manager that holds the URL of the chat webhook. You create it, so that the URL is never in the state."
  type        = object({ id = string, version = optional(string, "latest") })
  default     = null

  validation {
    condition     = var.webhook_secret == null || var.database != null || contains(keys(var.secrets), "DATABASE_URL")
    error_message = "Notifications need a database."
  }
}

variable "env" {
  description = "Further environment variables. Their values are in the state and the plan."
  type        = map(string)
  default     = {}

  validation {
    condition     = length(setintersection(keys(var.env), ["DATABASE_URL", "IAP_NOTIFY_URL"])) == 0
    error_message = "DATABASE_URL and IAP_NOTIFY_URL hold secrets, so put them in secrets or webhook_secret."
  }
}

variable "secrets" {
  description = "Further environment variables, each from a secret that you have created in this project."
  type        = map(object({ id = string, version = optional(string, "latest") }))
  default     = {}
}

variable "domain" {
  description = "A host name of your own, such as admin.example.com. It adds a load balancer. Point it at the output ip_address."
  type        = string
  default     = null

  validation {
    condition     = var.domain == null || can(regex("^([a-z0-9-]+\\.)+[a-z0-9-]+$", var.domain))
    error_message = "Give a host name in lower case, without https:// or a path."
  }
}

variable "audit_log" {
  description = "Set this, even to {}, to keep the audit events in a log bucket. Locking it cannot be undone, and fixes its retention for ever."
  type = object({
    retention_days = optional(number, 400)
    is_locked      = optional(bool, false)
  })
  default = null
}

variable "alert_emails" {
  description = "Who gets the alerts by email. The default is the admin."
  type        = set(string)
  default     = null
}

variable "alert_channels" {
  description = "Further notification channels for the alerts, by their full names."
  type        = list(string)
  default     = []
}

variable "github" {
  description = "Lets one environment of one GitHub repository deploy from one branch. repository_id is the repository's number, which unlike its name never passes to somebody else."
  type = object({
    repository_id = string
    environment   = string
    branch        = optional(string, "main")
  })
  default = null

  validation {
    condition     = var.github == null || can(regex("^\\d+$", var.github.repository_id))
    error_message = "repository_id is a number. This command prints it: gh api repos/OWNER/NAME --jq .id"
  }
  validation {
    condition     = var.github == null || can(regex("^[\\w./-]+ [\\w.-]+$", "${var.github.branch} ${var.github.environment}"))
    error_message = "Name one branch and one environment, with no spaces, quotes or wildcards."
  }
}
