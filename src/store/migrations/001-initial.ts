import { type Kysely, sql } from 'kysely';

// Columns are `json`, not `jsonb`, which would reorder keys: a prompt must read back exactly as it was first sent.

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table deployment (id uuid primary key);
    insert into deployment values (gen_random_uuid());

    create table conversations (
      id uuid primary key default gen_random_uuid(),
      assistant text not null,
      channel text not null,
      key text not null,
      shared boolean not null,
      scope text not null,
      arrivals integer not null default 1,
      due_at timestamptz default now(),
      fence integer not null default 0,
      lease_until timestamptz,
      handover json,
      summary text,
      summary_through integer not null default 0,
      created_at timestamptz not null default now(),
      updated_at timestamptz not null default now(),
      unique (assistant, channel, key)
    );
    create index conversations_due on conversations (due_at) where due_at is not null;
    create index conversations_handed_over on conversations (id) where handover is not null;

    create function assert_lease(conversation uuid, held_fence integer) returns void language plpgsql as $$
    begin
      perform from conversations where id = conversation and fence = held_fence for no key update;
      if not found then raise exception 'lease lost' using errcode = 'SB001'; end if;
    end $$;

    create table turns (
      id uuid primary key,
      conversation_id uuid not null references conversations on delete cascade,
      status text not null,
      sender json not null,
      reply_to json not null,
      progress json not null,
      draft json,
      heard text,
      false_starts integer not null default 0,
      error text,
      resume_at timestamptz,
      started_at timestamptz not null default now(),
      finished_at timestamptz
    );
    create index turns_conversation on turns (conversation_id, status);
    create index turns_interrupted on turns (conversation_id) where heard is not null;

    create table inbox (
      id bigint generated always as identity primary key,
      conversation_id uuid not null references conversations on delete cascade,
      assistant text not null,
      channel text not null,
      platform_id text not null,
      sender json not null,
      text text not null,
      attachments json not null,
      signal json,
      staff json,
      start json,
      reply_to json not null,
      status text not null default 'waiting',
      turn_id uuid,
      error text,
      sent_at timestamptz not null,
      received_at timestamptz not null default now(),
      unique (assistant, channel, platform_id)
    );
    create index inbox_conversation on inbox (conversation_id, status);
    create index inbox_tasks on inbox (id) where channel = 'task';
    create index inbox_failed on inbox (id) where status = 'failed';

    create table history (
      conversation_id uuid not null references conversations on delete cascade,
      position integer not null,
      turn_id uuid not null,
      message json not null,
      binding text,
      created_at timestamptz not null default now(),
      primary key (conversation_id, position)
    );

    create table files (
      id uuid primary key,
      conversation_id uuid not null references conversations on delete cascade,
      turn_id uuid,
      data bytea not null,
      created_at timestamptz not null default now()
    );
    create index files_conversation on files (conversation_id, turn_id);

    create table outbox (
      id bigint generated always as identity primary key,
      key uuid not null unique,
      conversation_id uuid not null references conversations on delete cascade,
      turn_id uuid,
      text text not null,
      reply_to json not null,
      files json not null default '[]',
      draft json,
      status text not null default 'waiting',
      parts_sent integer not null default 0,
      maybe_sent boolean not null,
      attempts integer not null default 0,
      error text,
      next_attempt_at timestamptz,
      created_at timestamptz not null default now(),
      queued_at timestamptz not null default now(),
      sent_at timestamptz
    );
    create index outbox_conversation on outbox (conversation_id, status, id);
    create index outbox_turn on outbox (turn_id);
    create index outbox_failed on outbox (id) where status = 'failed';

    create table runs (
      id uuid primary key,
      conversation_id uuid not null references conversations on delete cascade,
      workflow text not null,
      definition json not null,
      sender json not null,
      reply_to json not null,
      status text not null,
      state json not null,
      approver text,
      created_at timestamptz not null default clock_timestamp(),
      updated_at timestamptz not null default now()
    );
    create index runs_conversation on runs (conversation_id, status);
    create index runs_approver on runs (approver) where approver is not null;

    create table run_events (
      run_id uuid not null references runs on delete cascade,
      position integer not null,
      turn_id uuid not null,
      event json not null,
      primary key (run_id, position)
    );

    create table model_calls (
      id bigint generated always as identity primary key,
      conversation_id uuid references conversations on delete set null,
      turn_id uuid,
      assistant text not null,
      sender_id text,
      provider text not null,
      model text not null,
      tier text not null,
      purpose text not null,
      input_tokens integer not null,
      output_tokens integer not null,
      cache_read_tokens integer not null,
      cache_write_tokens integer not null,
      cost_usd numeric,
      latency_ms integer not null,
      error text,
      created_at timestamptz not null default now()
    );
    create index model_calls_conversation on model_calls (conversation_id);
    create index model_calls_time on model_calls (created_at);

    create table spend (
      account text primary key,
      sender_id text,
      usd numeric not null,
      opened_at timestamptz not null default now()
    );
    create table spend_holds (id uuid primary key, accounts text[] not null, usd numeric not null, expires_at timestamptz not null);

    create unlogged table shared_cells (key text primary key, value text not null, expires_at timestamptz not null);

    create table api_calls (
      id bigint generated always as identity primary key,
      conversation_id uuid references conversations on delete cascade,
      sender_id text,
      plugin text not null,
      tool text,
      method text not null,
      url text not null,
      status integer,
      duration_ms integer,
      error text,
      created_at timestamptz not null default now()
    );
    create index api_calls_conversation on api_calls (conversation_id);

    create table refusals (
      assistant text not null,
      channel text not null,
      sender_id text not null,
      reason text not null,
      count integer not null default 1,
      last_at timestamptz not null default now(),
      primary key (assistant, channel, sender_id, reason)
    );

    create table plugin_values (
      owner text not null,
      key text not null,
      value json not null,
      expires_at timestamptz,
      primary key (owner, key)
    );
    create index plugin_values_expiry on plugin_values (expires_at) where expires_at is not null;

    create table knowledge_projects (
      project text primary key,
      version uuid not null default gen_random_uuid(),
      chunks integer not null,
      mean_size real not null
    );
    create table knowledge_sources (
      id integer generated by default as identity primary key,
      project text not null,
      name text not null,
      stamp text not null,
      error text,
      synced_at timestamptz not null default now(),
      unique (project, name)
    );
    create table knowledge_chunks (
      id integer generated always as identity primary key,
      source_id integer not null references knowledge_sources on delete cascade,
      size integer not null,
      project text not null,
      hash text not null,
      heading text not null,
      text text not null,
      terms tsvector not null,
      unique (source_id, hash)
    );
    create index knowledge_chunks_terms on knowledge_chunks using gin (terms);
    create table knowledge_vectors (
      chunk_id integer references knowledge_chunks on delete cascade,
      model text,
      project text not null,
      embedding bytea not null,
      primary key (chunk_id, model)
    );

    create table schedules (task text primary key, schedule text not null, fired_at timestamptz not null);

    create table notes (
      assistant text not null,
      channel text not null,
      sender_id text not null,
      topic text not null,
      text text not null,
      updated_at timestamptz not null default now(),
      primary key (assistant, channel, sender_id, topic)
    );

    create table sessions (token_hash text primary key, method text not null, identity json not null, expires_at timestamptz not null);

    create table provider_tokens (
      provider text primary key,
      sealed bytea not null
    );

    create table pending_sign_ins (
      state_hash text primary key,
      provider text not null,
      sealed bytea not null,
      expires_at timestamptz not null
    );

    create table secrets (
      name text primary key,
      sealed bytea not null,
      updated_at timestamptz not null default now()
    );
  `.execute(db);
}
