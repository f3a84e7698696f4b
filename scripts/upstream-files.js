/**
 * The files that releases change. Only these are held to this project's style.
 * @type {string[]}
 */
export const UPSTREAM_FILES = [
  '.ci/*',
  '{bench,cli,examples}/**',
  'deploy/{example,github,terraform}/**',
  '{app.yaml,package.json,policy.{demo,example}.yaml,tsconfig.json,README.md,.prettierrc.json}',
  '{drizzle.config,instrumentation,middleware,playwright.config,server,vitest.config}.ts',
  '{eslint,next}.config.js',
  'app/{error,forbidden,layout,not-found,page,unauthorized}.tsx',
  'app/{_components,_dashboard,_shell,access,audience,[[]...unknown]}/**',
  'app/admin/{*.*,{audit,people,policy,review}/**}',
  'app/api/{me,requests,admin/{audit,explain,grants,people,person,policy,review,reviews,status}}/**',
  'docs/{README,api,app-engine,architecture,audience,audit-trail,backup,cloud-run,concepts,database,development,extending,external-identities}.md',
  'docs/{grants,groups,guide,load-balancer,notifications,offboarding,performance,policy,policy-changes,recipes,requests,review,security,settings,troubleshooting,upgrading}.md',
  'lib/{audience,client,google,iap,policy,server,store}/**',
  'lib/refusal.ts',
  'lib/util/{accent-colour,blank-text,contact-link,error-cause,format-time,html,in-turns,initials,json,phrase,product-mark,route-pattern,same-origin-path,search,time-zone,timeout,untranslatable-text}.ts',
  'scripts/{check/**,{build,format,install-browser,install-dependencies,lint-layers,local-postgres,project-copies,run,run-step,source-files,take-screenshots,test,upstream-files,with-postgres}.js,{fill-compile-cache,write-policy-schema}.ts}',
  'test/{command,fixtures,http,lab,rollout,support,unit}/**',
  'test/deploy/module.test.ts',
  'test/browser/{app-variants,built-in-paths,fixtures,translate}.ts',
  'test/browser/{account-change,audience,audit-trail-page,back-and-forward,built-in-accessibility,forms-before-hydration}.spec.ts',
  'test/browser/{gate-status,grant-form,identity-dashboard,idle-tab,live-updates,people,policy-page,requests,review,right-to-left-text,session,translate}.spec.ts',
  'test/browser/lab/{company-pages,custom-refusals,lists-and-dialogs,server-actions}.spec.ts',
]
