// Hides the native libraries of Askar and AnonCreds from a process, on a machine that has them.
const fs = require('node:fs')

const { existsSync } = fs
fs.existsSync = (path) => !/aries_askar|anoncreds\.(so|dylib|dll)$/.test(path) && existsSync(path)
