import { writeXlsx } from 'hucre/xlsx'

/** A workbook from sheets as the library takes them, or from the rows of a single sheet. */
export async function workbookOf(sheetsOrRows, more = {}) {
  const sheets = Array.isArray(sheetsOrRows[0])
    ? [{ name: 'Sheet1', rows: sheetsOrRows }]
    : sheetsOrRows
  return Buffer.from(await writeXlsx({ sheets, ...more }))
}

export const FRENCH_ROWS = [
  ['Registre des émetteurs'],
  [],
  ['N°', 'Émetteur', 'Identifiant', 'Attestation', 'Fin de validité', 'Statut', 'Remarque'],
  [
    1,
    'Université de Lyon',
    'did:web:lyon.example',
    'Diplome',
    new Date('2099-06-30'),
    'Actif',
    'RAS',
  ],
  [2, 'École du Nord', 'did:web:nord.example', 'Diplome', 'jamais', 'Révoqué', null],
  [3, 'Institut Azur', 'did:web:azur.example', 'Diplome', '3 avril 2021', 'Expiré', null],
]
