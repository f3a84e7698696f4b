// This file is the company's: releases leave it alone. See docs/guide.md.
import type { AppConfig } from './lib/server/config'

export default {} satisfies AppConfig
