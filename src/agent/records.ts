import { hash } from 'node:crypto'
import {
  type AgentContext,
  type BaseRecord,
  type BaseRecordConstructor,
  JsonTransformer,
  type Query,
  type QueryOptions,
  RecordDuplicateError,
  RecordNotFoundError,
  type StorageService,
} from '@credo-ts/core'
import type { Database, Db } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import { anchorsOf, matchesQuery, type Tag, tagsOf } from './tag-query.js'

type RecordClass = BaseRecordConstructor<BaseRecord>

/** Peers choose some values, of any length, so the index holds digests. */
function digestOf(type: string, tag: Tag): string {
  return hash('sha256', JSON.stringify([type, ...tag]), 'base64url').slice(0, 22)
}

function keyOf(type: string, id: string): string {
  return `${type}/${id}`
}

function missing(recordType: string, id: string): Error {
  return new RecordNotFoundError(`record with id ${id} not found.`, { recordType })
}

function recordFrom(row: Tables['agent_records'], recordClass: RecordClass): BaseRecord {
  const record = JsonTransformer.deserialize(row.value, recordClass)
  record.replaceTags(JSON.parse(row.tags))
  return record
}

/** The built-in wallet's records, in the registry's own database. */
export class DatabaseRecords implements StorageService<BaseRecord> {
  readonly supportsCursorPagination = false

  constructor(private readonly database: Database) {}

  save(_context: AgentContext, record: BaseRecord): Promise<void> {
    return this.write(record, async (db, row) => {
      const insert = db.insertInto('agent_records').values(row)
      const added = await insert
        .onConflict((it) => it.doNothing())
        .returning('key')
        .execute()
      if (added.length > 0) return
      const message = `Record with id ${record.id} already exists`
      throw new RecordDuplicateError(message, { recordType: record.type })
    })
  }

  update(_context: AgentContext, record: BaseRecord): Promise<void> {
    return this.write(record, async (db, { key, value, tags }) => {
      const update = db.updateTable('agent_records').set({ value, tags }).where('key', '=', key)
      if (!(await update.executeTakeFirst()).numUpdatedRows) throw missing(record.type, record.id)
      await db.deleteFrom('agent_tags').where('record_key', '=', key).execute()
    })
  }

  private async write(
    record: BaseRecord,
    store: (db: Db, row: Tables['agent_records']) => Promise<void>,
  ): Promise<void> {
    record.updatedAt = new Date()
    const { type } = record
    const key = keyOf(type, record.id)
    const tags = record.getTags()
    const { _tags, ...value } = record.toJSON()
    const row = {
      key,
      type,
      created_at: (record.createdAt ?? record.updatedAt).getTime(),
      value: JSON.stringify(value),
      tags: JSON.stringify(tags),
    }
    const indexed = tagsOf(tags).map((tag) => ({ digest: digestOf(type, tag), record_key: key }))
    await this.database.writer.transaction().execute(async (db) => {
      await store(db, row)
      await this.database.insertMany(db, 'agent_tags', indexed)
    })
  }

  delete(context: AgentContext, record: BaseRecord): Promise<void> {
    return this.deleteById(context, record, record.id)
  }

  async deleteById(_context: AgentContext, { type }: { type: string }, id: string): Promise<void> {
    const key = keyOf(type, id)
    await this.database.writer.transaction().execute(async (db) => {
      const gone = await db.deleteFrom('agent_records').where('key', '=', key).executeTakeFirst()
      if (!gone.numDeletedRows) throw missing(type, id)
      await db.deleteFrom('agent_tags').where('record_key', '=', key).execute()
    })
  }

  async getById(_context: AgentContext, recordClass: RecordClass, id: string): Promise<BaseRecord> {
    const row = await this.database.reader
      .selectFrom('agent_records')
      .selectAll()
      .where('key', '=', keyOf(recordClass.type, id))
      .executeTakeFirst()
    if (!row) throw missing(recordClass.type, id)
    return recordFrom(row, recordClass)
  }

  getAll(context: AgentContext, recordClass: RecordClass): Promise<BaseRecord[]> {
    return this.findByQuery(context, recordClass, {})
  }

  async findByQuery(
    _context: AgentContext,
    recordClass: RecordClass,
    query: Query<BaseRecord>,
    { offset = 0, limit = 2 ** 31 - 1 }: QueryOptions = {},
  ): Promise<BaseRecord[]> {
    const { reader, among } = this.database
    const { type } = recordClass
    const wanted = { ...query }
    const records = reader
      .selectFrom('agent_records')
      .selectAll()
      .orderBy('created_at')
      .orderBy('key')
    if (Object.keys(wanted).length === 0) {
      const rows = await records.where('type', '=', type).limit(limit).offset(offset).execute()
      return rows.map((row) => recordFrom(row, recordClass))
    }
    const digests = anchorsOf(wanted)?.map((tag) => digestOf(type, tag))
    const tagged = reader.selectFrom('agent_tags').select('record_key')
    const candidates = digests
      ? records.where('key', 'in', tagged.where(among('digest', digests)))
      : records.where('type', '=', type)
    return (await candidates.execute())
      .filter((row) => matchesQuery(JSON.parse(row.tags), wanted))
      .slice(offset, offset + limit)
      .map((row) => recordFrom(row, recordClass))
  }
}
