"""The tables of `project.sqlite`. docs/storage.md explains them."""

APPLICATION_ID = 0x4641414D  # "FAAM"
FORMAT_VERSION = 3

CITING = (
    "ALTER TABLE marks ADD COLUMN given_place TEXT",
    "CREATE TABLE volumes (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, description TEXT NOT NULL)",
    "CREATE TABLE page_labels (id INTEGER PRIMARY KEY REFERENCES pages, label TEXT NOT NULL)",
    "CREATE TABLE found_bars (id INTEGER PRIMARY KEY REFERENCES pages, basis TEXT NOT NULL, bars TEXT NOT NULL)",
    """CREATE TABLE bars (
        id INTEGER PRIMARY KEY REFERENCES pages,
        width INTEGER NOT NULL,
        height INTEGER NOT NULL,
        bars TEXT NOT NULL
    )""",
)
"""Part of version 2, which its earliest projects lack."""
CITING_BY_PAGE = ("page_labels", "bars")
"""The tables in undo whose rows have the id of their page."""
CITING_TABLES = ("volumes", *CITING_BY_PAGE)
PAGE_OF_ROW = {"pages": "id", "marks": "page", "corrections": "page"}
"""The tables that hold a page's labels, each with the column that names the page."""
UNDOABLE_TABLES = (*PAGE_OF_ROW, *CITING_TABLES, "settings", "statements", "rivals")

COLLEAGUES = (
    "ALTER TABLE history ADD COLUMN author TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE history ADD COLUMN time TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE history ADD COLUMN said TEXT",
    # A `holder` has no type, so that a page's id and a volume that is called by a number stay apart.
    """CREATE TABLE statements (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        holder NOT NULL,
        name TEXT NOT NULL,
        subject TEXT NOT NULL,
        aspect TEXT NOT NULL,
        value TEXT NOT NULL,
        replaces TEXT NOT NULL,
        author TEXT NOT NULL,
        time TEXT NOT NULL,
        turns INTEGER NOT NULL
    )""",
    "CREATE INDEX statements_by_subject ON statements (holder, subject)",
    """CREATE TABLE subjects (
        page INTEGER NOT NULL,
        source TEXT NOT NULL,
        row INTEGER NOT NULL,
        subject TEXT NOT NULL,
        PRIMARY KEY (page, source, row)
    ) WITHOUT ROWID""",
    "CREATE TABLE rivals (id INTEGER PRIMARY KEY AUTOINCREMENT, holder NOT NULL UNIQUE, views TEXT NOT NULL)",
    """CREATE TABLE contents (
        id INTEGER PRIMARY KEY REFERENCES pages,
        basis TEXT NOT NULL,
        file TEXT NOT NULL,
        picture TEXT NOT NULL
    )""",
)
"""What version 3 adds."""

SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};

CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE roots (id INTEGER PRIMARY KEY, absolute TEXT NOT NULL, relative TEXT NOT NULL);

CREATE TABLE pages (
    id INTEGER PRIMARY KEY,
    root INTEGER REFERENCES roots,
    path TEXT NOT NULL,
    frame INTEGER,
    name TEXT NOT NULL,
    volume TEXT NOT NULL DEFAULT '',
    width INTEGER NOT NULL,
    height INTEGER NOT NULL,
    orientation INTEGER NOT NULL DEFAULT 1,
    status TEXT NOT NULL DEFAULT 'new',
    boxed INTEGER NOT NULL DEFAULT 0,
    raw TEXT,
    imported TEXT NOT NULL DEFAULT '[]',
    stamp INTEGER NOT NULL DEFAULT 0,
    checked TEXT NOT NULL DEFAULT '',
    doubt REAL NOT NULL DEFAULT 0,
    ink REAL,
    specks REAL,
    member TEXT NOT NULL DEFAULT '',
    outdated INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE marks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    page INTEGER NOT NULL REFERENCES pages,
    category TEXT NOT NULL,
    origin TEXT NOT NULL,
    x0 NUMERIC NOT NULL, y0 NUMERIC NOT NULL, x1 NUMERIC NOT NULL, y1 NUMERIC NOT NULL,
    kind TEXT NOT NULL, hand TEXT NOT NULL, transcription TEXT NOT NULL, note TEXT NOT NULL,
    score REAL,
    colour TEXT NOT NULL,
    rings TEXT,
    pixels TEXT,
    raw TEXT
);
CREATE INDEX marks_by_page ON marks (page, category);
CREATE INDEX marks_by_details ON marks (kind, hand, colour);

CREATE TABLE corrections (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    page INTEGER NOT NULL REFERENCES pages,
    label INTEGER NOT NULL,
    pixels TEXT NOT NULL
);
CREATE INDEX corrections_by_page ON corrections (page);

CREATE TABLE settings (id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, value TEXT NOT NULL);

CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    title TEXT NOT NULL,
    page INTEGER,
    undone INTEGER NOT NULL DEFAULT 0,
    changes TEXT NOT NULL
);
CREATE INDEX history_by_state ON history (undone);

CREATE TABLE models (
    id INTEGER PRIMARY KEY,
    family TEXT NOT NULL,
    file TEXT NOT NULL,
    about TEXT NOT NULL,
    active INTEGER NOT NULL
);

CREATE TABLE findings (
    page INTEGER NOT NULL REFERENCES pages,
    kind TEXT NOT NULL,
    worth REAL NOT NULL,
    x0 INTEGER NOT NULL, y0 INTEGER NOT NULL, x1 INTEGER NOT NULL, y1 INTEGER NOT NULL
);
CREATE INDEX findings_by_page ON findings (page);
CREATE INDEX findings_by_worth ON findings (worth);

{"; ".join((*CITING, *COLLEAGUES))};
"""

OUTDATED_PAGES = (
    "ALTER TABLE pages ADD COLUMN member TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE pages ADD COLUMN outdated INTEGER NOT NULL DEFAULT 0",
    "UPDATE pages SET outdated = 1 WHERE root IS NOT NULL",
)
"""What version 2 adds."""
