# The engine's tests, under AddressSanitizer and UndefinedBehaviorSanitizer.  They need no server.
#
#   make check                        the quick form
#   make long                         many more seeds; the model test does a million operations
#   make check TESTS=model SEED=17    the tests whose names begin so, with one seed
#   make faults                       plants faults in a copy of the engine; each must be found

SRC = ../../src
OUT = ../../build/unit

SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
CFLAGS = -std=gnu11 -O1 -g1 -Wall -Wextra -Wshadow -Werror $(SANITIZE)
CPPFLAGS = -I$(SRC) -I. -MMD -MP
LDLIBS = -lzstd -lm

ENGINE = $(wildcard $(SRC)/engine/*.c $(SRC)/engine/*/*.c)
OBJS = $(ENGINE:$(SRC)/%.c=$(OUT)/%.o) $(patsubst %.c,$(OUT)/%.o,$(sort $(wildcard *.c */*.c)))

.PHONY: check long faults clean

check: $(OUT)/unit
	@$< $(if $(SEED),--seed=$(SEED)) $(TESTS)

long: $(OUT)/unit
	@$< --long $(TESTS)

faults:
	@+./faults.sh $(OUT)/faults $(FAULTS)

clean:
	rm -rf $(OUT)

$(OUT)/unit: $(OBJS)
	$(CC) $(CFLAGS) -o $@ $^ $(LDLIBS)

$(OUT)/engine/%.o: $(SRC)/engine/%.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(OUT)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

-include $(OBJS:.o=.d)
