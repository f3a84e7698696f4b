import * as z from 'zod'
import { ACCESS_LEVEL } from '../../iap/access-level'
import { isEmail, isDomain, lowerAscii } from '../../iap/email'
import { SOURCES } from '../../iap/identity'
import { isList, isObject } from '../../util/json'
import { quote, suggest } from '../model/diagnostics'
import { DURATION_PATTERN, MAX_REQUEST_MINUTES, parseMinutes } from '../model/duration'
import { TEST_ASSERTIONS } from '../model/policy'

// The policy file's schema. Its descriptions, ids and patterns are published in policy.schema.json.

const VERSION = '1'

/** Marks the schemas for which a file may hold more than the zod type shows. `toJsonSchema` reads it. */
const leniency = z.registry<{ alsoAccepts: 'one value' | 'nothing' | 'any scalar' }>()

const text = z
  .string({ error: 'A single value is needed here. Add one, or remove the line.' })
  .min(1, { error: 'This value is empty. Add one, or remove it.', abort: true })

function validatedText(
  isValid: (value: string) => boolean,
  errorMessage: (quoted: string) => string,
): z.ZodString {
  return text.refine(isValid, { error: ({ input }) => errorMessage(quote(input)) })
}

/** Lets a list of one value be written as that value alone. */
function orOneValue(list: z.ZodType<string[]>): z.ZodType<string[]> {
  const lenient = z.preprocess((value) => (isList(value) ? value : [value]), list)
  leniency.add(lenient, { alsoAccepts: 'one value' })
  return lenient
}

function oneOrMore(item: z.ZodType<string>, owner = 'rule'): z.ZodOptional<z.ZodType<string[]>> {
  return orOneValue(
    z.array(item).min(1, `This list is empty. Add a value, or remove the ${owner}.`),
  ).optional()
}

/** Accepts a key with nothing under it, which is what remains when every entry is commented out. */
function orNothing<T>(schema: z.ZodType<T>, empty: [] | Record<string, never>): z.ZodType<T> {
  const lenient = z.preprocess((value) => value ?? empty, schema)
  leniency.add(lenient, { alsoAccepts: 'nothing' })
  return lenient
}

/** Accepts 1.0 for 1, because some editors write whole numbers that way. */
function wholeNumber(digits: z.ZodType<string>): z.ZodType<string> {
  return z.preprocess((value) => (typeof value === 'string' ? value.replace(/\.0+$/, '') : value), digits)
}

/** Refuses unknown keys, since ignoring a misspelt condition would widen its rule. */
function strictMap<Shape extends z.ZodRawShape>(shape: Shape, wrongTypeMessage: string): z.ZodObject<Shape> {
  const keys = Object.keys(shape).filter((key) => key !== '$schema')
  const unknownKeyMessage = (key: string): string => `Unknown key ${quote(key)}. ${suggest(key, keys)}`
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map(unknownKeyMessage).join('\n') : wrongTypeMessage,
  })
}

const scalar = text.clone().register(leniency, { alsoAccepts: 'any scalar' })
const email = validatedText(
  isEmail,
  (value) => `${value} is not an email. Write name@example.com, several as [a, b], or use "domain".`,
).overwrite(lowerAscii)
const domain = validatedText(
  (value) => isDomain(value.replace(/^@/, '')),
  (value) => `${value} is not a domain. Write example.com, and list each subdomain.`,
).overwrite((value) => lowerAscii(value.replace(/^@/, '')))
const source = z.enum(SOURCES, {
  error: ({ input }) => `${quote(input)} is not a source. ${suggest(String(input), SOURCES)}`,
})
const accessLevel = text.regex(ACCESS_LEVEL, {
  error: ({ input }) =>
    `${quote(input)} is not the full name of an access level. ` +
    'Write accessPolicies/POLICY_NUMBER/accessLevels/NAME, as the dashboard shows it.',
})

const hasKeys = (value: object): boolean => Object.keys(value).length > 0
const EMPTY_RULE_MESSAGE = 'A rule needs at least one condition, such as "domain: example.com".'

function namedValues(
  emptyMessage: string,
  description: string,
): z.ZodOptional<z.ZodType<Record<string, string[]>>> {
  return z
    .record(text, oneOrMore(scalar).unwrap(), { error: emptyMessage })
    .refine(hasKeys, emptyMessage)
    .meta({ description, minProperties: 1 })
    .optional()
}

const conditions = {
  email: oneOrMore(email).describe('A verified email. In a deny rule, it also matches an unverified email.'),
  domain: oneOrMore(domain).describe(
    'A Google account’s hosted domain, or the domain of another account’s verified email.',
  ),
  subject: oneOrMore(scalar).describe(
    'The account ID (the whole sub claim, with its prefix), or a workforce principal.',
  ),
  source: oneOrMore(source).describe('The kind of identity.'),
  provider: oneOrMore(scalar).describe('The sign-in provider, or the workforce pool’s ID or full name.'),
  tenant: oneOrMore(scalar).describe('The Identity Platform tenant.'),
  accessLevel: oneOrMore(accessLevel).describe('The full name of an access level.'),
  group: oneOrMore(email).describe('The email of a Google Group. Not allowed in deny.'),
  attribute: namedValues(
    'Name an attribute and its value, as in "attribute: { role: admin }".',
    'Sign-in attributes. Each one named must match. Workforce identities have none.',
  ),
  claim: namedValues(
    'Name a claim and its value, as in "claim: { admin: true }".',
    'Identity Platform’s custom and session claims. Each one named must match.',
  ),
}

export type RuleEntry = { [Kind in keyof typeof conditions]?: z.output<(typeof conditions)[Kind]> }

export interface RoleEntry {
  description?: string
  includes?: string[]
  allow?: RuleEntry[]
  require?: RuleEntry
  directGrants?: string
  request?: { allow?: RuleEntry[]; approvers?: string[]; approvals?: string; maxDuration?: string }
}

export interface TestEntry extends Partial<Record<(typeof TEST_ASSERTIONS)[number], string[]>> {
  name: string
  as: RuleEntry
}

export interface PolicyFile {
  contact?: string
  roles?: Record<string, RoleEntry>
  deny?: RuleEntry[]
  exclusive?: string[][]
  tests?: TestEntry[]
}

function ruleSchema(
  shape: z.ZodRawShape,
  id: string,
  emptyMessage = EMPTY_RULE_MESSAGE,
): z.ZodType<RuleEntry> {
  return strictMap(shape, emptyMessage)
    .refine(hasKeys, { error: emptyMessage, when: ({ issues }) => issues.length === 0 })
    .meta({ id, minProperties: 1 })
}

const rule = ruleSchema(conditions, 'rule')
const forbiddenGroup = z.never(
  'A deny rule cannot use "group", because Google’s API may leave groups out. List the emails instead.',
)
const denyRule = ruleSchema({ ...conditions, group: forbiddenGroup.optional() }, 'denyRule')
const ruleList = (item: z.ZodType<RuleEntry>): z.ZodOptional<z.ZodType<RuleEntry[]>> =>
  orNothing(z.array(item, 'A list of rules is needed here. Start each rule with a dash.'), []).optional()

const APPROVAL_COUNTS = ['0', '1', '2', '3', '4', '5']
const MAX_DURATION_MESSAGE = 'Write a number with m, h or d, such as 4h, of at most 90d.'

const request = strictMap(
  {
    allow: ruleList(rule).describe('Anybody who matches one of these rules can request the role.'),
    approvers: oneOrMore(text).describe(
      'The roles whose holders approve or reject requests. Default: admin.',
    ),
    approvals: wholeNumber(
      z
        .enum(APPROVAL_COUNTS, 'Write a whole number from 0 to 5.')
        .meta({ type: undefined, enum: [...APPROVAL_COUNTS.map(Number), ...APPROVAL_COUNTS] }),
    )
      .optional()
      .describe(
        'How many people must approve. Default: 1. With 0, a request is emergency access (break-glass) and is granted at once.',
      ),
    maxDuration: z
      .string(MAX_DURATION_MESSAGE)
      .regex(DURATION_PATTERN, { error: MAX_DURATION_MESSAGE, abort: true })
      .refine(
        (value) => parseMinutes(value) > 0 && parseMinutes(value) <= MAX_REQUEST_MINUTES,
        MAX_DURATION_MESSAGE,
      )
      .optional()
      .describe('The longest duration that can be requested. Default: 8h.'),
  },
  'A request takes "allow", "approvers", "approvals" and "maxDuration". Say who can request the role under "allow".',
)

const DIRECT_GRANTS_MESSAGE = 'Write none, or a number with m, h or d, such as 30d.'

const role = strictMap(
  {
    description: text
      .max(300, 'A description can have at most 300 characters. Shorten it.')
      .register(leniency, { alsoAccepts: 'any scalar' })
      .optional()
      .describe('What the role is for. Shown to those who request, approve or review it.'),
    includes: orOneValue(z.array(text)).optional().describe('Roles that come with this one.'),
    allow: ruleList(rule).describe('Anybody who matches one of these rules holds the role.'),
    require: rule.optional().describe('A rule that must match as well, however the role is given.'),
    request: request.optional().describe('Lets people request the role for a limited time.'),
    directGrants: z
      .string(DIRECT_GRANTS_MESSAGE)
      .regex(/^(none|[1-9]\d{0,5} ?[mhd])$/, DIRECT_GRANTS_MESSAGE)
      .optional()
      .describe('Limits what an admin can grant without a request: none, or the longest time, such as 30d.'),
  },
  'A role takes "description", "allow", "includes", "require", "request" and "directGrants". Put its rules under "allow".',
)

const EXCLUSIVE_MESSAGE =
  'Each entry of "exclusive" is a list of two roles or more, as in "- [payout_creator, payout_approver]".'
const exclusiveRoles = z
  .array(text, EXCLUSIVE_MESSAGE)
  .min(2, { error: EXCLUSIVE_MESSAGE, abort: true })
  .refine((roles) => new Set(roles).size === roles.length, 'This list names a role twice.')
  .meta({ uniqueItems: true })

const test = strictMap(
  {
    name: z
      .string('Give the test a "name" that says what it protects.')
      .min(1, 'The name is empty.')
      .register(leniency, { alsoAccepts: 'any scalar' }),
    as: ruleSchema(
      conditions,
      'person',
      'Describe the person under "as", as in "as: { email: kim@example.com }".',
    ).describe('The person, with the keys of a rule. They have every value of a list.'),
    has: oneOrMore(text, 'key').describe('Roles that the person must hold.'),
    lacks: oneOrMore(text, 'key').describe(
      'Roles that no rule, no including role and no emergency access may give them.',
    ),
    mayRequest: oneOrMore(text, 'key').describe('Roles that they must be able to request.'),
    mayNotRequest: oneOrMore(text, 'key').describe(
      'Roles that they must not be able to request, nor any role that includes them.',
    ),
  },
  'A test takes "name", "as", "has", "lacks", "mayRequest" and "mayNotRequest".',
)
  .refine((entry) => TEST_ASSERTIONS.some((key) => key in entry), {
    error: 'This test asserts nothing. Add "has", "lacks", "mayRequest" or "mayNotRequest".',
    when: ({ issues }) => issues.length === 0,
  })
  .meta({ anyOf: TEST_ASSERTIONS.map((key) => ({ required: [key] })) })

const versionNumber = z
  .literal(VERSION, {
    error: ({ input }) =>
      Number(input) > Number(VERSION)
        ? `Version ${quote(input)} is newer than this release reads. Upgrade iap-admin.`
        : `The version is missing or unknown. Start the file with "version: ${VERSION}".`,
  })
  .meta({ const: undefined, type: undefined, enum: [Number(VERSION), VERSION] })
const version = wholeNumber(versionNumber)

export const policySchema: z.ZodType<PolicyFile> = strictMap(
  {
    $schema: text.optional(),
    version,
    contact: text.optional().describe('Whom to contact about access. Shown to people who are refused.'),
    roles: orNothing(
      z.record(z.string(), orNothing(role, {}), 'Name each role as a key, as in "viewer:", without a dash.'),
      {},
    ).optional(),
    deny: ruleList(denyRule).describe('Whoever matches one of these rules holds no role at all.'),
    exclusive: orNothing(z.array(exclusiveRoles, EXCLUSIVE_MESSAGE), [])
      .optional()
      .describe('Lists of roles. Nobody holds two roles of one list.'),
    tests: orNothing(z.array(test, 'A list of tests is needed here. Start each test with a dash.'), [])
      .optional()
      .describe('What the policy must say of made-up people. A test that fails is an error.'),
  },
  `This is not a policy. Start the file with "version: ${VERSION}".`,
).meta({ title: 'iap-admin policy' })

/**
 * Returns the JSON Schema for editors. They validate the file as it is written, before its scalars have
 * become strings and its single values lists, so this schema has to accept those forms too.
 */
export function toJsonSchema(): object {
  return z.toJSONSchema(policySchema, {
    target: 'draft-7',
    override({ zodSchema, jsonSchema }) {
      const alsoAccepts = leniency.get(zodSchema)?.alsoAccepts
      const json: Record<string, unknown> = jsonSchema
      if (alsoAccepts === 'any scalar') json.type = ['string', 'number', 'boolean']
      if (alsoAccepts === 'nothing') json.type = [json.type, 'null']
      if (alsoAccepts === 'one value' && isObject(json.items)) {
        const { type, items, minItems } = json
        Object.assign(json, { type: undefined, items: undefined, minItems: undefined })
        json.anyOf = [items, { type, items, minItems }]
      }
    },
  })
}
