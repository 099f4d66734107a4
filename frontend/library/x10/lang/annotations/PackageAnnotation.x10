package x10.lang.annotations;

/** An annotation that may mark a package. */
public interface PackageAnnotation extends Annotation {}
