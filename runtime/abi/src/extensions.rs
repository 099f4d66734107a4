//! The extensions of the instruction set that code may be compiled for.

/// Bit `FIRST_FLAG + i` of [`flags`](crate::ProgramDescriptor::flags) says that the code may use `ALL[i]`.
pub const FIRST_FLAG: usize = 32;

pub struct Extension {
    /// Cranelift's setting.
    pub setting: &'static str,
    pub name: &'static str,
    /// Whether this processor has it.
    pub is_present: fn() -> bool,
}

macro_rules! extensions {
    ($($architecture:literal $detect:ident: $($setting:literal $name:tt),*;)*) => {
        pub const ALL: &[Extension] = &[$($(Extension {
            setting: $setting,
            name: $name,
            is_present: || {
                #[cfg(target_arch = $architecture)]
                return std::arch::$detect!($name);
                #[cfg(not(target_arch = $architecture))]
                false
            },
        },)*)*];
    };
}

extensions! {
    "x86_64" is_x86_feature_detected:
        "has_cmpxchg16b" "cmpxchg16b", "has_sse3" "sse3", "has_ssse3" "ssse3", "has_sse41" "sse4.1",
        "has_sse42" "sse4.2", "has_popcnt" "popcnt", "has_avx" "avx", "has_avx2" "avx2", "has_fma" "fma",
        "has_bmi1" "bmi1", "has_bmi2" "bmi2", "has_lzcnt" "lzcnt", "has_avx_vnni" "avxvnni",
        "has_avx512f" "avx512f", "has_avx512dq" "avx512dq", "has_avx512vl" "avx512vl",
        "has_avx512vbmi" "avx512vbmi", "has_avx512bitalg" "avx512bitalg", "has_avx512vnni" "avx512vnni";
    "aarch64" is_aarch64_feature_detected:
        "has_lse" "lse", "has_pauth" "paca", "has_fp16" "fp16", "has_dotprod" "dotprod", "has_i8mm" "i8mm";
}

const _: () = assert!(FIRST_FLAG + ALL.len() <= 64);

/// The flags of the extensions whose settings are on.
pub fn flags(is_on: impl Fn(&str) -> bool) -> u64 {
    (FIRST_FLAG..).zip(ALL).map(|(bit, extension)| u64::from(is_on(extension.setting)) << bit).sum()
}

/// The names of those that a program's flags ask for and this processor lacks.
pub fn missing(flags: u64) -> Vec<&'static str> {
    let wanted = (FIRST_FLAG..).zip(ALL).filter(|(bit, _)| flags >> bit & 1 != 0);
    wanted.filter(|(_, extension)| !(extension.is_present)()).map(|(_, extension)| extension.name).collect()
}
