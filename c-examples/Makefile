# `make test` builds the library and runs every example. `make valgrind` runs them under valgrind.

include ../packaging/common.mk

CFLAGS ?= -O2
WARNINGS = -std=c99 -Wall -Wextra -Wpedantic -Werror
OUT = $(TARGET)/c-examples$(VARIANT)
ON_ARRAYS = bell errors partitions ode rational sum_of_roots trees aggregate_loss tail
ON_FORMULAS = formula equation digits triangle
PORTABLE = $(ON_ARRAYS) $(if $(WITHOUT_FORMULAS),,$(ON_FORMULAS))
# One example needs GMP, and is left out on a machine without it.
GMP := $(shell $(CC) $(CFLAGS) -E -include gmp.h -x c /dev/null >/dev/null 2>&1 && echo bell_exact)
SELF_CHECKING = $(PORTABLE) $(GMP)

.PHONY: all test valgrind list
all: $(addprefix $(OUT)/,$(SELF_CHECKING) exp_stdin)

list:
	@echo $(PORTABLE)

$(OUT)/bell_exact: LDLIBS = -lgmp

$(OUT)/%: %.c example.h $(ROOT)/include/fastexp.h $(STATIC_LIBRARY)
	@mkdir -p $(OUT)
	$(CC) $(WARNINGS) $(CFLAGS) -I$(ROOT)/include $< $(STATIC_LIBRARY) $(LDFLAGS) $(LDLIBS) $(DROP_UNUSED) $(SYSTEM_LIBS) -o $@

run-%: $(OUT)/%
	@$(OUT)/$*

test: all $(addprefix run-,$(SELF_CHECKING))
	bash test_stdin.sh $(OUT)/exp_stdin

valgrind: all
	set -e; for example in $(SELF_CHECKING) exp_stdin; do \
	    echo 3 0 1 2 | valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=all \
	        --show-leak-kinds=all $(OUT)/$$example >/dev/null; \
	done
