// Hides Askar's native library from a process, on a machine that has it.
const fs = require('node:fs')

const { existsSync } = fs
fs.existsSync = (path) => !String(path).includes('aries_askar') && existsSync(path)
