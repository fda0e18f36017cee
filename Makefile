# all        the libraries and the command, in target/dist/; FORMULA=0 leaves out formulas and the command
# demo       a million partition numbers
# test       every test; first installs what they need
# test-cross other processors and systems, emulated or only linked; PLATFORMS picks some
# lint       every formatter and linter
# install    under PREFIX, staged in DESTDIR; `uninstall` takes the same
# bench      fastexp beside the FLINT in FLINT_PREFIX; SECTIONS picks parts of it
# bench-against  fastexp beside the build of the commit BASE; FUNCTIONS picks some
# header     refreshes include/fastexp.h

include packaging/common.mk

PREFIX ?= /usr/local
export PREFIX BINDIR LIBDIR INCLUDEDIR DESTDIR

.PHONY: all demo test test-cross lint install uninstall bench bench-against header
all: $(STATIC_LIBRARY)

# The archive that `cargo package` makes has only the library.
ifeq ($(FORMULA) $(wildcard cli/Cargo.toml),1 cli/Cargo.toml)
all: $(DIST)/fastexp
$(DIST)/fastexp: $(STATIC_LIBRARY) cli/Cargo.toml $(wildcard cli/src/*.rs cli/src/*/*.rs)
	bash packaging/command.sh $(TARGET) $@
endif

# The demo needs no formulas, and builds in half the time without them.
demo:
	@$(MAKE) --no-print-directory -s -C c-examples FORMULA=0 run-partitions

test:
	bash scripts/need.sh test
	$(CARGO) test --locked --workspace
	if [ -d "$$LIBRARY_CHECKER" ]; then $(CARGO) test --locked --workspace --test library_checker -- --ignored on_series; fi
	if [ -d "$$LIBRARY_CHECKER_POLYNOMIALS" ]; then $(CARGO) test --locked --workspace --test library_checker -- --ignored on_polynomials; fi
	if [ -d "$$FORMULAS" ]; then $(CARGO) test --locked --workspace --test public_formulas -- --ignored; fi
	$(MAKE) -C c-examples test valgrind
	CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_TARGET_DIR=$(TARGET)/unoptimised $(MAKE) -C c-examples FORMULA=0 test
	bash tests/install/run.sh

test-cross:
	bash scripts/need.sh cross
	bash tests/cross/run.sh $(PLATFORMS)

lint:
	bash scripts/need.sh lint
	bash scripts/lint.sh

install: all
install uninstall:
	bash packaging/install.sh $@ $(DIST)

bench: $(STATIC_LIBRARY)
	@[ -f "$(FLINT_PREFIX)/include/flint/flint.h" ] || \
	    { echo "Set FLINT_PREFIX to where FLINT 3.6 is installed; see docs/performance.md." >&2; exit 1; }
	@$(CC) -O3 -march=native -Iinclude -I"$(FLINT_PREFIX)/include" benches/compare/*.c $(STATIC_LIBRARY) \
	    -L"$(FLINT_PREFIX)/lib" -Wl,-rpath,"$(FLINT_PREFIX)/lib" -lflint -lmpfr -lgmp $(SYSTEM_LIBS) -o $(TARGET)/compare
	@$(TARGET)/compare $(SECTIONS)

bench-against: $(STATIC_LIBRARY)
	@[ -n "$(BASE)" ] || { echo "Set BASE to a commit." >&2; exit 1; }
	@mkdir -p "$(TARGET)/against/$(BASE)"
	@git archive "$(BASE)" | tar -x -C "$(TARGET)/against/$(BASE)"
	@cd "$(TARGET)/against/$(BASE)" && $(CARGO) build -q --release --locked --lib --target-dir target
	@$(CC) -O2 -Iinclude benches/against.c -ldl -o $(TARGET)/against/run
	@$(TARGET)/against/run "$(TARGET)/against/$(BASE)/target/release/libfastexp.so" $(DIST)/libfastexp.so.* $(FUNCTIONS)

header:
	REFRESH_HEADER=1 $(CARGO) test --test header the_header_is_current
