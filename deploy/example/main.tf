# Staging and production, each in a project of its own. Copy this folder to one of yours beside it, such as
# deploy/acme, and put in your own values. docs/cloud-run.md has the steps.

terraform {
  required_providers {
    google = { source = "registry.terraform.io/hashicorp/google" }
  }
  # Keep the state in a bucket that you have created.
  # backend "gcs" { bucket = "acme-terraform-state" }
}

locals {
  region        = "europe-west1"
  admin         = "kim@example.com"
  repository_id = "123456789"
}

module "staging" {
  source      = "../terraform"
  project     = "acme-admin-staging"
  region      = local.region
  admin       = local.admin
  environment = "staging"
  members     = ["group:engineering@example.com"]
  policy_file = "policy.yaml"
  database    = { is_trial = true }
  github      = { repository_id = local.repository_id, environment = "staging" }
}

module "production" {
  source      = "../terraform"
  project     = "acme-admin"
  region      = local.region
  admin       = local.admin
  members     = ["domain:example.com"]
  policy_file = "policy.yaml"
  database    = {}
  audit_log   = {}
  github      = { repository_id = local.repository_id, environment = "production" }

  # domain         = "admin.example.com"
  # alert_emails   = ["security@example.com"]
  # webhook_secret = { id = "iap-admin-webhook" }
  # env            = { IAP_GROUPS = "nested" }
  # secrets        = { CUSTOMERS_URL = { id = "customers-url", version = "1" } }
}

output "staging" {
  value = module.staging
}

output "production" {
  value = module.production
}
