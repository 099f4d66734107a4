//! The processor to compile for, and Cranelift's settings.

use std::env::consts::ARCH;

use cranelift::codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift::codegen::settings::{self, Configurable};

use crate::{Error, Options};

pub fn isa(options: &Options) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    let verify = cfg!(debug_assertions);
    for (name, value) in [
        ("opt_level", if options.unoptimised { "none" } else { "speed" }),
        ("enable_verifier", if verify { "true" } else { "false" }),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", if options.debug_info { "true" } else { "false" }),
        ("enable_multi_ret_implicit_sret", "true"),
    ] {
        flags.set(name, value).map_err(Error::internal)?;
    }
    let processor = match options.target.as_deref() {
        None => cranelift_native::builder().map_err(Error::internal)?,
        Some(name) => baseline(name)?,
    };
    processor.finish(settings::Flags::new(flags)).map_err(Error::internal)
}

fn baseline(name: &str) -> Result<isa::Builder, Error> {
    let unknown = || Error::UnknownTarget(name.to_owned());
    let architecture = name.strip_suffix("-unknown-linux-gnu").unwrap_or(name);
    if !matches!(architecture, "x86_64" | "aarch64") {
        return Err(unknown());
    }
    let mut builder =
        isa::lookup_by_name(&format!("{architecture}-unknown-linux-gnu")).map_err(|_| unknown())?;
    if architecture == "x86_64" {
        builder.enable("x86-64-v2").map_err(Error::internal)?;
    }
    Ok(builder)
}

pub fn require_host(isa: &dyn TargetIsa) -> Result<(), Error> {
    let architecture = isa.triple().architecture.to_string();
    if architecture == ARCH { Ok(()) } else { Err(Error::ForeignTarget(architecture)) }
}

pub fn has_avx2(isa: &dyn TargetIsa) -> bool {
    isa.isa_flags().iter().any(|flag| flag.name == "has_avx2" && flag.as_bool() == Some(true))
}

/// x86-64 keeps stores in order, and adds a base, a scaled index and a constant in one address.
pub fn is_x86(isa: &dyn TargetIsa) -> bool {
    isa.name() == "x64"
}
