package x10.compiler;

/** Names a remote call, for profiles. xten accepts it and does nothing. */
public interface NamedMessage(name:String) extends RemoteInvocation {}
