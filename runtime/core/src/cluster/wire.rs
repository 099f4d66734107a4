//! The messages between ranks, as bytes. Reading trusts no length or tag in them.
//!
//! A number is in LEB128, as short as it can be; a list is its length and then its items; a choice is one byte
//! and then its fields. Both sides run the same binary, so the format has no version.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(pub &'static str);

const ENDS_EARLY: Malformed = Malformed("it ends too early");

pub trait Wire: Sized {
    fn write(&self, out: &mut Vec<u8>);
    /// Inlined, since otherwise copying each part into its whole costs more than reading it.
    fn read(input: &mut &[u8]) -> Result<Self, Malformed>;
}

/// Reads a value that takes up all the bytes.
#[inline(always)]
pub fn decode<T: Wire>(mut bytes: &[u8]) -> Result<T, Malformed> {
    let value = T::read(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(Malformed("it goes on past its end")) }
}

fn take<'a>(input: &mut &'a [u8], count: u64) -> Result<&'a [u8], Malformed> {
    input.split_off(..count as usize).ok_or(ENDS_EARLY)
}

impl Wire for u64 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    #[inline(always)]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let mut number = 0;
        for (index, &byte) in input.iter().enumerate() {
            number |= u64::from(byte & 0x7f) << (7 * index);
            if (index > 0 && byte == 0) || (index == 9 && byte > 1) {
                return Err(Malformed("a number is too long"));
            } else if byte < 0x80 {
                *input = &input[index + 1..];
                return Ok(number);
            }
        }
        Err(ENDS_EARLY)
    }
}

impl Wire for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.push((*self).into());
    }

    #[inline(always)]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        match take(input, 1)?[0] {
            flag @ (0 | 1) => Ok(flag == 1),
            _ => Err(Malformed("a flag is neither true nor false")),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bytes(pub Vec<u8>);

impl Wire for Bytes {
    fn write(&self, out: &mut Vec<u8>) {
        (self.0.len() as u64).write(out);
        out.extend_from_slice(&self.0);
    }

    #[inline(always)]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let length = u64::read(input)?;
        Ok(Bytes(take(input, length)?.to_vec()))
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    #[inline(always)]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Ok(if bool::read(input)? { Some(T::read(input)?) } else { None })
    }
}

impl<T: Wire> Wire for Box<T> {
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    #[inline(never)]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        T::read(input).map(Box::new)
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        self.iter().for_each(|item| item.write(out));
    }

    /// Each item takes a byte or more, so a false length runs out of input.
    #[inline(always)]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let mut items = Vec::new();
        for _ in 0..u64::read(input)? {
            items.push(T::read(input)?);
        }
        Ok(items)
    }
}

macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $ty:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name { $($(#[$field_doc])* pub $field: $ty,)* }

        impl Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }

            #[inline(always)]
            fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
                Ok(Self { $($field: Wire::read(input)?,)* })
            }
        }
    )*};
}

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident {
        $($(#[$variant_doc:meta])* $tag:literal $variant:ident { $($field:ident: $ty:ty),* },)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$variant_doc])* $variant { $($field: $ty),* },)* }

        impl Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant { $($field),* } => {
                        out.push($tag);
                        $($field.write(out);)*
                    })*
                }
            }

            #[inline(always)]
            fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
                match take(input, 1)?[0] {
                    $($tag => Ok(Self::$variant { $($field: Wire::read(input)?),* }),)*
                    _ => Err(Malformed("it is of no known kind")),
                }
            }
        }
    )*};
}

records! {
    /// An object that stays where it is.
    Handle {
        id: u64,
        /// The index of its class, if it is a shared variable.
        variable: Option<u64>,
    }

    /// An encoded graph of objects.
    Graph {
        handles: Vec<Handle>,
        bytes: Bytes,
    }

    /// An activity's registration on a clock, which the clock's home keeps under a number.
    Hold {
        clock: u64,
        number: u64,
        phase: u64,
        resumed: bool,
    }

    /// An activity's clocks, and what it inherits from the `finish`es around it. Most have none of these.
    Baggage {
        clocks: Vec<Hold>,
        implicit_clock: Option<Graph>,
        collector: Option<Handle>,
        collector_place: u64,
    }

    Visit {
        activity: u64,
        finish: Option<u64>,
        baggage: Option<Box<Baggage>>,
        record: Record,
        /// It is an `at (p) async`, so what the copy throws as it arrives goes to the `finish`.
        only_spawns: bool,
        /// The sender has not waited, so whatever is thrown goes there.
        is_detached: bool,
    }

    /// What an activity brings back from an `at`.
    Souvenirs {
        results: Option<Graph>,
        thrown: Option<Graph>,
        clocks: Vec<Hold>,
    }

    /// Part of a rail.
    Section {
        rail: u64,
        index: u64,
        count: u64,
    }

    /// What a rank has done so far, for the detection of deadlock.
    Tally {
        idle: bool,
        sent: u64,
        received: u64,
        collectives_started: u64,
        collectives_ended: u64,
    }
}

choices! {
    /// The body of an `at`, and what it captures.
    Record {
        0 Bare { class: u64 },
        1 Full { graph: Graph },
    }

    ClockOperation {
        0 Duplicate {},
        1 Resume {},
        2 Advance {},
        3 Leave {},
    }

    /// What a rank says of some handles.
    Notice {
        /// It gives back a copy of each.
        0 Release {},
        /// It has a value under each of these keys.
        1 Subscribe {},
        /// No rank can name these keys any more.
        2 Dead {},
    }

    Answer {
        0 Done {},
        /// The end of an `at`. If it `lingers`, `Ended` follows under the next ticket.
        1 Back { souvenirs: Option<Box<Souvenirs>>, lingers: bool },
        /// All the activities that an `at` left behind have ended.
        2 Ended { thrown: Vec<Graph> },
        3 Hold { number: u64 },
        4 Tally { tally: Tally },
        5 Blocked { report: Bytes },
        6 Collected { has_given_up: bool },
    }

    /// A `ticket` asks for an answer.
    Message {
        0 Answer { ticket: u64, answer: Answer },
        1 At { ticket: u64, visit: Visit },
        2 Clock { ticket: u64, number: u64, operation: ClockOperation },
        /// The elements follow as a body.
        3 Put { ticket: u64, section: Section },
        4 Get { ticket: u64, section: Section },
        /// The answer to a `Get` follows as a body.
        5 Elements { ticket: u64 },
        /// A message that is too long to come unannounced follows as a body.
        6 Long { length: u64 },
        7 Handles { notice: Notice, ids: Vec<u64> },
        8 Output { is_error: bool, is_last: bool, text: Bytes },
        9 ExitCode { code: u64 },
        /// It is answered once the sender's earlier output has been written.
        10 Flush { ticket: u64 },
        11 Probe { ticket: u64 },
        12 Report { ticket: u64 },
        13 Stop { status: u64 },
        /// The sender's heap grows, maybe with objects that only the receiver's dead stand-ins keep.
        14 Collect { ticket: u64 },
        15 Ping {},
        16 Pong {},
        /// The sender has had `SIGQUIT`.
        30 Dump {},
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> (Message, Vec<u8>) {
        let graph = Graph { handles: vec![Handle { id: 7, variable: Some(3) }], bytes: Bytes(vec![1, 2, 3]) };
        let clocks = vec![Hold { clock: 1, number: 2, phase: 3, resumed: true }];
        let baggage =
            Baggage { clocks, implicit_clock: Some(graph.clone()), collector: None, collector_place: 1 };
        let (baggage, record) = (Some(Box::new(baggage)), Record::Full { graph });
        let visit =
            Visit { activity: 5, finish: Some(9), baggage, record, only_spawns: false, is_detached: false };
        let message = Message::At { ticket: 4, visit };
        let mut bytes = Vec::new();
        message.write(&mut bytes);
        (message, bytes)
    }

    #[test]
    fn a_message_is_read_back_and_no_part_of_it_is() {
        let (message, bytes) = sample();
        assert_eq!(decode(&bytes), Ok(message));
        for length in 0..bytes.len() {
            assert_eq!(decode::<Message>(&bytes[..length]), Err(Malformed("it ends too early")));
        }
    }

    #[test]
    fn a_damaged_message_is_refused_or_means_what_it_says() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let (_, mut bytes) = sample();
            let position = random.usize(..bytes.len());
            bytes[position] = random.u8(..);
            if let Ok(message) = decode::<Message>(&bytes) {
                let mut again = Vec::new();
                message.write(&mut again);
                assert_eq!(again, bytes);
            }
        }
    }
}
