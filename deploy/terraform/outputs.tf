output "url" {
  description = "The app's URL."
  value       = local.url
}

output "image_name" {
  description = "Where to push the app's image, without a tag."
  value       = local.image_name
}

output "service_account" {
  description = "The email of the account that the app runs as. For group rules, give it Groups Reader in the Admin console."
  value       = google_service_account.app.email
}

output "ip_address" {
  description = "The address for the A record of the domain, if there is one."
  value       = one(google_compute_global_address.app[*].address)
}

output "github_variables" {
  description = "The variables for the GitHub environment, in the format of `gh variable set --env-file`. None is secret."
  value       = var.github == null ? null : <<-END
    PROJECT=${var.project}
    REGION=${var.region}
    SERVICE=${var.name}
    IMAGE_NAME=${local.image_name}
    DEPLOYER=${google_service_account.deployer[0].email}
    IDENTITY_PROVIDER=${google_iam_workload_identity_pool_provider.github[0].name}
  END
}
