-- Stored sentences stay English. Their templates are kept here, to show them in any language.

CREATE TABLE internal.messages (
    text VARCHAR NOT NULL,
    message VARCHAR NOT NULL
);
COMMENT ON TABLE internal.messages IS 'The template and values of each reason, warning and error that may still be shown.';
COMMENT ON COLUMN internal.messages.text IS 'Its English, as the other tables have it.';
COMMENT ON COLUMN internal.messages.message IS 'Its template, its plural and its values, as JSON.';
