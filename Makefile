PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR

PROGRAMS = zap zaplab
BIN = $(DESTDIR)$(PREFIX)/bin

.PHONY: all build test bench install clean

all: $(PROGRAMS)

# Cargo knows what is out of date, so it is always asked.
build:
	$(CARGO) build --release --locked

$(PROGRAMS): build
	@cmp -s "$(CARGO_TARGET_DIR)/release/$@" $@ || install "$(CARGO_TARGET_DIR)/release/$@" $@

test:
	$(CARGO) test --locked

bench: all
	@benches/needs
	@ONLY="$(ONLY)" $(CARGO) bench --quiet --locked --package zap-bench -- $(FILES)

install: all
	install -d "$(BIN)"
	install $(PROGRAMS) "$(BIN)"

clean:
	$(CARGO) clean
	rm -f $(PROGRAMS)
