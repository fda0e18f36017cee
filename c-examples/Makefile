# `make test` builds the library and runs every example. `make valgrind` runs them under valgrind.

include ../packaging/common.mk

CFLAGS ?= -O2
WARNINGS = -std=c99 -Wall -Wextra -Wpedantic -Werror
OUT = $(TARGET)/c-examples
SELF_CHECKING = bell errors partitions ode sum_of_roots aggregate_loss

.PHONY: all test valgrind
all: $(addprefix $(OUT)/,$(SELF_CHECKING) exp_stdin)

$(OUT)/%: %.c example.h $(ROOT)/include/fastexp.h $(STATIC_LIBRARY)
	@mkdir -p $(OUT)
	$(CC) $(WARNINGS) $(CFLAGS) -I$(ROOT)/include $< $(STATIC_LIBRARY) $(SYSTEM_LIBS) -o $@

run-%: all
	@$(OUT)/$*

test: $(addprefix run-,$(SELF_CHECKING))
	bash test_stdin.sh $(OUT)/exp_stdin

valgrind: all
	set -e; for example in $(SELF_CHECKING) exp_stdin; do \
	    echo 3 0 1 2 | valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=all \
	        --show-leak-kinds=all $(OUT)/$$example >/dev/null; \
	done
