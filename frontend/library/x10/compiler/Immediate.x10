package x10.compiler;

/** Marks a short remote activity that no `finish` waits for. */
public interface Immediate(suffix:String) extends Uncounted, RemoteInvocation {}
