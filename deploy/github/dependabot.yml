version: 2

updates:
  - package-ecosystem: npm
    directory: /
    schedule: { interval: weekly }
    # A new version waits a week, in which a malicious one is usually withdrawn. Security updates do not wait.
    cooldown: { default-days: 7 }
    # This keeps an exact version exact.
    versioning-strategy: increase
    groups:
      # The app pins these to exact versions, because it relies on how they behave together.
      next-and-react:
        patterns: [next, '@next/*', react, react-dom, '@types/react', '@types/react-dom']
      next-and-react-security:
        applies-to: security-updates
        patterns: [next, '@next/*', react, react-dom]
      others:
        patterns: ['*']
        update-types: [minor, patch]
    ignore:
      # A release of the app brings each major version, with the changes that it needs.
      - { dependency-name: next, update-types: ['version-update:semver-major'] }
      - { dependency-name: '@next/*', update-types: ['version-update:semver-major'] }
      - { dependency-name: react, update-types: ['version-update:semver-major'] }
      - { dependency-name: react-dom, update-types: ['version-update:semver-major'] }

  - package-ecosystem: github-actions
    directory: /
    schedule: { interval: monthly }
    cooldown: { default-days: 7 }
