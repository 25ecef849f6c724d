// Loads a verification's page again when its state changes.
const { state } = document.currentScript.dataset

async function look() {
  const reply = await fetch(`${location.pathname}/state`).catch(() => undefined)
  if (reply?.status === 404 || (reply?.ok && (await reply.text()) !== state)) location.reload()
  else setTimeout(look, 1000)
}
look()
