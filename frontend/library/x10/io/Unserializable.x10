package x10.io;

/** Marks a class whose objects `at` and `Serializer` refuse to copy, with `NotSerializableException`. */
public interface Unserializable {}
