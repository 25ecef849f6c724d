import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { TOKEN } from './registry.js'

/** Starts Chromium for a test file, and returns a function that opens a page in a new profile. */
export function useBrowser() {
  let browser
  beforeAll(async () => {
    const executablePath =
      process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim()
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-quic', '--disable-background-networking'],
    })
  })
  afterAll(() => browser?.close())
  return async ({ url }, options) => {
    const context = await browser.newContext({
      baseURL: url,
      viewport: { width: 1280, height: 800 },
      ...options,
    })
    onTestFinished(() => context.close())
    const page = await context.newPage()
    page.setDefaultTimeout(20_000)
    return page
  }
}

/** Fills in and sends a form with the keyboard alone: Tab to each field, type, and Enter on the button. */
export async function submit(page, button, fields = {}) {
  const tabTo = async (target) => {
    for (
      let presses = 0;
      !(await target.evaluate((element) => element === document.activeElement));
      presses++
    ) {
      if (presses > 150) throw new Error(`Tab never reaches ${target}`)
      await page.keyboard.press('Tab')
    }
  }
  for (const [label, text] of Object.entries(fields)) {
    await tabTo(page.getByLabel(new RegExp(`^${label}( \\(optional\\))?$`)))
    if (text !== ' ') await page.keyboard.press('ControlOrMeta+A')
    await page.keyboard.type(text)
  }
  await tabTo(page.getByRole('button', { name: button, exact: true }))
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')])
}

export async function follow(page, name) {
  await Promise.all([
    page.waitForEvent('load'),
    page.getByRole('link', { name, exact: true }).first().press('Enter'),
  ])
}

export async function signIn(page, token = TOKEN) {
  await page.goto('/admin')
  await submit(page, 'Sign in', { Token: token })
}

export const textOf = (page) => page.locator('main').innerText()

const LOOKS = [
  [390, 'dark'],
  [1280, 'light'],
]

/** Checks the page as it stands, narrow and dark, then wide and light. */
export async function inspect(page, name) {
  await page.evaluate(axe.source)
  for (const [width, colorScheme] of LOOKS) {
    await page.setViewportSize({ width, height: 800 })
    await page.emulateMedia({ colorScheme })
    const found = await page.evaluate(async () => ({
      violations: (await window.axe.run()).violations.map(
        ({ id, nodes }) => `${id}: ${nodes[0].html}`,
      ),
      overflow: document.documentElement.scrollWidth - innerWidth,
      injected: document.querySelectorAll('[onerror]').length,
    }))
    expect.soft(found, `${name} at ${width}`).toEqual({ violations: [], overflow: 0, injected: 0 })
    if (process.env.SCREENSHOTS) {
      await page.screenshot({
        fullPage: true,
        path: join(
          process.env.SCREENSHOTS,
          `${width}-${name.replace(/\W+/g, '-').slice(0, 90)}.png`,
        ),
      })
    }
  }
}
