/**
 * The contracts between woven code, the api and the run time: shared names, the kinds of call site,
 * and the api's operations.
 */
@NullMarked
package io.protoweave.internal.protocol;

import org.jspecify.annotations.NullMarked;
