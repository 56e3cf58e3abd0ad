/** Connects the weaver to the JVM's instrumentation. */
@NullMarked
package io.protoweave.agent.internal;

import org.jspecify.annotations.NullMarked;
