# libFuzzer targets, under AddressSanitizer and UndefinedBehaviorSanitizer.  They need clang.
#
#   make run                           every target, for a minute each
#   make run SECONDS=600 TARGETS=block
#
# Each NAME_fuzzer.c is a target: see fuzz.h.  Its corpus, its log and any input that made it fail
# are left in build/fuzz/NAME.

SRC = ../../src
UNIT = ../unit
OUT = ../../build/fuzz

SECONDS = 60
TARGETS = $(patsubst %_fuzzer.c,%,$(wildcard *_fuzzer.c))

CC = clang
CFLAGS = -std=gnu11 -O1 -g -Wall -Werror -fsanitize=address,undefined -fno-sanitize-recover=all
CPPFLAGS = -I$(SRC) -I$(UNIT) -MMD -MP
LDLIBS = -lzstd -lm

ENGINE = $(wildcard $(SRC)/engine/*.c $(SRC)/engine/*/*.c)
HARNESS = $(filter-out %_test.c %/main.c,$(wildcard $(UNIT)/*/*.c))
SHARED = $(ENGINE:$(SRC)/%.c=$(OUT)/%.o) $(HARNESS:$(UNIT)/%.c=$(OUT)/unit/%.o) $(OUT)/fuzz.o

.PHONY: all run clean
.SECONDARY:

all: $(TARGETS:%=$(OUT)/%_fuzzer)

run: $(TARGETS:%=run-%)

run-%: $(OUT)/%_fuzzer
	@mkdir -p $(OUT)/$*/corpus
	@cd $(OUT)/$* && if SEED_FOLDER=corpus ../$*_fuzzer -max_total_time=$(SECONDS) -timeout=30 \
		-max_len=8192 -detect_leaks=0 corpus >log 2>&1; \
	then echo "ok - $*: $$(tail -n 1 log)"; \
	else tail -n 60 log; echo "not ok - $*"; exit 1; fi

clean:
	rm -rf $(OUT)

$(OUT)/%_fuzzer: $(OUT)/%_fuzzer.o $(SHARED)
	$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^ $(LDLIBS)

# Only the engine's coverage guides the search.
$(OUT)/engine/%.o: $(SRC)/engine/%.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -fsanitize=fuzzer-no-link -c -o $@ $<

$(OUT)/unit/%.o: $(UNIT)/%.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(OUT)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

-include $(SHARED:.o=.d) $(TARGETS:%=$(OUT)/%_fuzzer.d)
