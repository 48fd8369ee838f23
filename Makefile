# For GNU make and BSD make. Cargo decides what is out of date, so every target is phony.
PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
COMMANDS = zap zaplab fzap
BUILD = $(CARGO) build --release --locked --target-dir "$(CARGO_TARGET_DIR)"

# Installs the commands in the folder $$from under the folder $$to, with all that goes with them.
INSTALL = umask 022 && install -d "$$to/bin" && \
	for name in $(COMMANDS); do install "$$from/$$name" "$$to/bin" || exit; done && \
	ln -sf zap "$$to/bin/zap-filter" && "$$from/zaplab" manuals "$$to/share"

.PHONY: all $(COMMANDS) page test test-huge bench install dist clean

# The old copies go first, so that a failed build cannot pass for a new one.
all:
	rm -f $(COMMANDS)
	$(BUILD)
	for name in $(COMMANDS); do install "$(CARGO_TARGET_DIR)/release/$$name" $$name || exit; done

# These two need neither zaplab's code nor its crates, so they are built much sooner without them.
zap fzap:
	rm -f $@
	$(BUILD) --no-default-features --features compressors --bin $@
	install "$(CARGO_TARGET_DIR)/release/$@" $@

zaplab:
	rm -f $@
	$(BUILD) --bin $@
	install "$(CARGO_TARGET_DIR)/release/$@" $@

page:
	CARGO="$(CARGO)" CARGO_TARGET_DIR="$(CARGO_TARGET_DIR)" page/build

test:
	$(CARGO) test --locked

test-huge:
	$(CARGO) test --locked --test suite huge:: -- --ignored --test-threads 1

bench: all
	@benches/needs
	@CFLAGS=-DNDEBUG ONLY="$(ONLY)" $(CARGO) bench --quiet --locked --package zap-bench --features pivco -- $(FILES)

# zsh and sh pass on the ~ in PREFIX=~/.local as it is, so it is expanded here.
install: all
	@home() { case $$1 in "~" | "~/"*) printf %s "$${HOME:?}$${1#?}" ;; \
	    "~"*) echo "make: cannot expand $$1; give the whole path" >&2; false ;; *) printf %s "$$1" ;; esac; } && \
	to=$$(home "$(DESTDIR)") && to=$$to$$(home "$(PREFIX)") && from=. && $(INSTALL) && \
	echo "Installed $(COMMANDS) in $$to/bin"

# The archive's commands are linked statically where the system allows it, so it needs no Rust and
# can be unpacked anywhere. Naming the target keeps that flag away from build scripts and macros.
dist:
	rm -f zap.html
	@$(MAKE) page || echo "make: the page could not be built, so the archive will lack it" >&2
	@host=$$(rustc -vV | sed -n 's/^host: //p') && from="$(CARGO_TARGET_DIR)/$$host/release" && \
	RUSTFLAGS="$$RUSTFLAGS -C target-feature=+crt-static -C strip=symbols" $(BUILD) --target $$host && \
	archive=$$("$$from/zap" --version | tr ' ' -)-$$host && to=$$from/$$archive && rm -rf "$$to" && \
	$(INSTALL) && mkdir -p "$$to/share/doc/zap" && cp -R README.md CHANGELOG.md docs "$$to/share/doc/zap" && \
	{ test ! -e zap.html || cp zap.html "$$to/share/doc/zap"; } && \
	tar -czf $$archive.tar.gz -C "$$from" $$archive && echo $$archive.tar.gz

clean:
	$(CARGO) clean
	rm -f $(COMMANDS) zap.html zap-*.tar.gz
