package io.protoweave.internal.read;

/** A field or method as an instruction names it. */
public record MemberRef(String owner, String name, String descriptor) {}
