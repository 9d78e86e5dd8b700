EXTENSION = clustore_fdw
MODULE_big = clustore_fdw
PGFILEDESC = "clustore_fdw - wide-partition storage behind a foreign data wrapper"

SOURCES = $(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c))
OBJS = $(SOURCES:.c=.o)
DATA_FILES = $(wildcard sql/$(EXTENSION)--*.sql)

# `make demo DATA=folder` must not replace the scripts that PGXS installs.
export DATA_FOLDER := $(if $(filter command line,$(origin DATA)),$(value DATA))
override DATA = $(DATA_FILES)

REGRESS = $(sort $(basename $(notdir $(filter-out $(DATA_FILES),$(wildcard sql/*.sql)))))
REGRESS_OPTS = --load-extension=$(EXTENSION) --encoding=UTF8 --no-locale
ISOLATION = $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = $(REGRESS_OPTS) --inputdir=test/isolation

PG_CPPFLAGS = -I$(srcdir)/src
PG_CFLAGS = -std=gnu11 -ftree-vectorize -fno-semantic-interposition -MMD -MP
SHLIB_LINK = -lzstd -lm -Wl,-Bsymbolic
EXTRA_CLEAN = $(OBJS:.o=.d)

# Nothing here is inlined by the JIT compiler, so its bitcode is not built.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))

ifneq ($(PGXS),)
include $(PGXS)
-include $(OBJS:.o=.d)
else
all install installcheck:
	$(error "$(PG_CONFIG) --pgxs" names no PGXS: set PG_CONFIG, or let "make test" install it)
endif

# The targets below install the packages that they lack, and use a private copy of PostgreSQL.
.PHONY: demo test test-long test-pg17 test-packages sqlsmith lint bench bench-growth bench-soak dist deb
.PHONY: test-faults fuzz

demo:
	@test/demo.sh "$$DATA_FOLDER"

test:
	@test/run.sh

test-long:
	@CLUSTORE_LONG=1 test/run.sh unit,tap

test-faults:
	@test/prerequisites.sh build && $(MAKE) -s -C test/unit faults

fuzz:
	@test/prerequisites.sh build fuzz && $(MAKE) -s -C test/fuzz run

test-pg17:
	@test/pg17.sh

test-packages:
	@test/package.sh check

sqlsmith:
	@test/sqlsmith/run.sh

lint:
	@test/lint.sh

# test/bench/bench.pl lists the variables that choose what is measured.
bench:
	@test/bench/run.sh

bench-growth bench-soak: bench-%:
	@WORKLOADS=$* test/bench/run.sh

dist deb:
	@test/package.sh $@

# Lets the scripts ask for a variable, so that flags and options are written once.
show-%:
	@echo '$($*)'
