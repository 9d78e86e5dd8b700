EXTENSION = clustore_fdw
MODULE_big = clustore_fdw
PGFILEDESC = "clustore_fdw - wide-partition storage behind a foreign data wrapper"

SOURCES = $(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c))
HEADERS_USED = $(wildcard src/*.h src/*/*.h src/*/*/*.h)
OBJS = $(SOURCES:.c=.o)
DATA_FILES = $(wildcard sql/$(EXTENSION)--*.sql)

REGRESS = $(sort $(basename $(notdir $(filter-out $(DATA_FILES),$(wildcard sql/*.sql)))))

# `make demo DATA=folder` must not replace the scripts that PGXS installs.
DATA_FOLDER := $(DATA)
override DATA = $(DATA_FILES)

PG_CPPFLAGS = -I$(srcdir)/src
PG_CFLAGS = -std=gnu11 -ftree-vectorize -fno-semantic-interposition
SHLIB_LINK = -lzstd -lm -Wl,-Bsymbolic

# Nothing here is inlined by the JIT compiler, so its bitcode is not built.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(HEADERS_USED)
