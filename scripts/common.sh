# What the test scripts share. They read this file with `source`, in the root of the checkout.
#
# Cargo compiles a crate again for each set of features, and the packages and targets that a command
# selects decide that set. So every script selects the same ones, and the product is compiled once.
#
#     PROFILE=dev    use another cargo profile than release
#     FEATURES=      leave out the feature mpfr, which needs m4

profile=${PROFILE:-release}
cargo_flags=(--locked --profile "$profile" --workspace --features "${FEATURES-mpfr}")
built=${CARGO_TARGET_DIR:-$PWD/target}/${profile/#dev/debug}

# The module uses Python's stable ABI, so one build serves every interpreter and needs none.
export PYO3_BUILD_EXTENSION_MODULE=1 PYO3_NO_PYTHON=1
export PIP_DISABLE_PIP_VERSION_CHECK=1
# Mesa prints an error if this is unset.
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-/nonexistent}

# Builds the command and the Python module, and puts the module into the package.
build_product() {
    # Asking for the examples turns on the features that the tests' dependencies need, as cargo test does.
    cargo build "${cargo_flags[@]}" --lib --bins --examples
    local library=$built/libkerrspiral_native.so
    [[ $(uname) != Darwin ]] || library=$built/libkerrspiral_native.dylib
    # A new file is made, because writing into a loaded library would crash the process that uses it.
    rm -f python/kerrspiral/_native.abi3.so
    cp "$library" python/kerrspiral/_native.abi3.so
}

# Activates the virtual environment $1, which the interpreter $2 makes if it is missing. It gets the
# dependencies of the extra $3, and it uses the package and the command of this checkout.
enter_environment() {
    [[ -d $1 ]] || "$2" -m venv "$1"
    source "$1/bin/activate"
    # Installing the package itself would compile it again, and older pips lack --only-deps.
    python -m pip install --quiet 'pip>=26.3'
    python -m pip install --quiet --only-deps ".[$3]"
    local packages
    packages=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
    echo "$PWD/python" >"$packages/kerrspiral.pth"
    ln -sf "$(cd "$built" && pwd)/kerrspiral" "$1/bin/kerrspiral"
}
