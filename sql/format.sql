-- Made before the first migration and never changed, so that every version can read it.

CREATE SCHEMA internal;

CREATE TABLE internal.format (
    format_version INTEGER NOT NULL,
    written_by VARCHAR NOT NULL,
    views_sha256 VARCHAR NOT NULL
);
INSERT INTO internal.format VALUES (0, '', '');
COMMENT ON TABLE internal.format IS 'One row: the format of this store.';
COMMENT ON COLUMN internal.format.format_version IS 'The number of the last migration applied.';
COMMENT ON COLUMN internal.format.written_by IS 'The version of nightflow that applied it.';
COMMENT ON COLUMN internal.format.views_sha256 IS 'A hash of the SQL of the views. They are remade when it changes.';
