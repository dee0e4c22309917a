"""The file's tables. They have checksums, as SQLite notices damage only to its own structure."""

APPLICATION_ID = int.from_bytes(b"stdq")

FORMAT_1 = (
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE passages (id INTEGER PRIMARY KEY, checksum INTEGER, text BLOB, numbers BLOB)",
    "CREATE TABLE postings (block INTEGER, token TEXT, checksum INTEGER, ids BLOB, UNIQUE (block, token))",
)
SINCE_FORMAT_1 = (
    # The column `passages` counts all of a transcript's ids, those of its pages too.
    """CREATE TABLE transcripts (first INTEGER, recording TEXT, channel TEXT, source TEXT, digest TEXT,
        seconds REAL, hypotheses INTEGER, passages INTEGER, media TEXT, language TEXT, rules TEXT,
        speakers TEXT, metadata TEXT, origin TEXT, date TEXT, labels TEXT, pages INTEGER,
        former_digest TEXT, checksum INTEGER, UNIQUE (recording, channel, source))""",
    "CREATE INDEX owners ON transcripts (first, recording, channel, source) WHERE passages > 0",
    # A checksum is that of all pages up to its own, so the last one tells whether what was read still holds.
    "CREATE TABLE vocabulary (page INTEGER PRIMARY KEY, checksum INTEGER, forms BLOB)",
    "CREATE TABLE totals (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID",
    # Those of the settings. They lie apart, so that a setting that is lost shows too.
    "CREATE TABLE checksums (name TEXT PRIMARY KEY, checksum INTEGER)",
)
