/** The weaver's front door, for the agent, for woven code and for every copy of the api. */
@NullMarked
package io.protoweave.internal.bridge;

import org.jspecify.annotations.NullMarked;
