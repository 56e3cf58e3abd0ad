package io.protoweave.internal.protocol;

/** A field or method as an instruction names it. */
public record MemberRef(String owner, String name, String descriptor) {}
