// docs/formats.md explains this schema. A change to it needs a new version.

/** "PDSK" */
export const APPLICATION_ID = 0x5044534b;
export const VERSION = 1;
export const PAGE_BYTES = 16384;

export const SCHEMA = `
CREATE TABLE disk (
  contents TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  cylinders INTEGER NOT NULL,
  heads INTEGER NOT NULL,
  sectors_per_track INTEGER NOT NULL,
  original TEXT,
  reverting TEXT,
  untidy INTEGER NOT NULL,
  crc INTEGER NOT NULL
);
CREATE TABLE layers (
  id INTEGER PRIMARY KEY,
  parent INTEGER,
  name TEXT,
  created TEXT,
  tape TEXT
);
CREATE TABLE bad_sectors (
  first INTEGER PRIMARY KEY,
  count INTEGER NOT NULL
);
CREATE TABLE chunks (
  id INTEGER PRIMARY KEY,
  layer INTEGER NOT NULL,
  number INTEGER NOT NULL,
  crc INTEGER NOT NULL,
  tag BLOB NOT NULL,
  data BLOB NOT NULL
);
CREATE UNIQUE INDEX chunks_by_layer ON chunks (layer, number);
CREATE INDEX chunks_by_number ON chunks (number, layer);
CREATE VIEW current_layers AS
  WITH RECURSIVE chain (id) AS (
    SELECT max(id) FROM layers
    UNION SELECT parent FROM layers JOIN chain USING (id) WHERE parent IS NOT NULL
  )
  SELECT id FROM chain;
`;

/** As "table disk". A file with other objects could make our queries do anything. */
export const SCHEMA_OBJECTS = [...SCHEMA.matchAll(/CREATE (?:UNIQUE )?(\w+ \w+)/g)].map((match) =>
  match[1].toLowerCase(),
);
