import { RegistryError } from './errors.js'

/** Each role may do all that those before it may. */
export const ROLES = ['reader', 'editor', 'owner'] as const
export type Role = (typeof ROLES)[number]

export interface Admin {
  name: string
  role: Role
}

export function hasRole(admin: Admin, role: Role): boolean {
  return ROLES.indexOf(admin.role) >= ROLES.indexOf(role)
}

export function requireRole(admin: Admin, role: Role): void {
  if (hasRole(admin, role)) return
  const message = `this needs the ${role} role, and "${admin.name}" has ${admin.role}`
  throw new RegistryError('forbidden', 'forbidden', message)
}
