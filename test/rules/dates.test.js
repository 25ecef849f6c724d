import { expect, test } from 'vitest'
import { readDate } from '../../src/rules/dates.js'

const read = (text, order) => new Date(readDate(text, order)).toISOString()

test.each([
  '2027-04-13',
  '2027/4/13',
  '20270413',
  '13/04/2027',
  '4/13/2027',
  '13.4.2027',
  '13 April 2027',
  '13-Apr-2027',
  'April 13th, 2027',
  'Tuesday, April 13, 2027',
  '4/13/2027 12:00:00 AM',
])('%s is the start of 13 April 2027', (text) =>
  expect(read(text)).toBe('2027-04-13T00:00:00.000Z'),
)

test.each([
  '2027-04-13 14:30',
  '2027-04-13T14:30:00',
  '4/13/2027 2:30 PM',
  '2027-04-13 16:30:00+0200',
  'Tue, 13 Apr 2027 14:30:00 GMT',
])('%s is 14:30 UTC', (text) => expect(read(text)).toBe('2027-04-13T14:30:00.000Z'))

test('an ambiguous date is refused by name, unless the order is given', () => {
  expect(() => read('03/04/2027')).toThrow(
    'could be 3 April or March 4; write 2027-04-03 or 2027-03-04',
  )
  expect([read('03/04/2027', 'dmy'), read('03/04/2027', 'mdy')]).toEqual([
    '2027-04-03T00:00:00.000Z',
    '2027-03-04T00:00:00.000Z',
  ])
  expect(() => read('13/04/2027', 'mdy')).toThrow('is not a date')
})

test.each([
  ['46490', 'day number'],
  ['13/04/27', 'two digits'],
  ['31 February 2027', 'not a date'],
  ['2027-04-13 10:00 PST', 'not a date'],
  ['never', 'not a date'],
])('%s is refused', (text, why) => expect(() => read(text)).toThrow(why))
