PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

PROGRAMS = zap zaplab
SOURCES := Cargo.toml Cargo.lock $(shell find src -name '*.rs')

.PHONY: all test test-huge bench install clean

all: $(PROGRAMS)

$(PROGRAMS): $(SOURCES)
	$(CARGO) build --release --locked --target-dir "$(CARGO_TARGET_DIR)"
	install "$(CARGO_TARGET_DIR)/release/$@" $@

test:
	$(CARGO) test --locked

test-huge:
	$(CARGO) test --locked --test suite -- --ignored --test-threads 1

bench: all
	@benches/needs
	@ONLY="$(ONLY)" $(CARGO) bench --quiet --locked --package zap-bench -- $(FILES)

install: all
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install $(PROGRAMS) "$(DESTDIR)$(PREFIX)/bin"
	umask 022 && ./zaplab manuals "$(DESTDIR)$(PREFIX)/share"

clean:
	$(CARGO) clean
	rm -f $(PROGRAMS)
