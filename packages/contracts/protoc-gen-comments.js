// A buf plug-in. Generated descriptors carry no comments, so this writes them to comments.ts by full name.
import { buffer } from "node:stream/consumers";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  CodeGeneratorRequestSchema,
  CodeGeneratorResponse_Feature,
  CodeGeneratorResponseSchema,
  FileDescriptorProtoSchema,
} from "@bufbuild/protobuf/wkt";

/** A source path is pairs of a descriptor's field number and an index. Undefined unless it leads to a declaration. */
function nameAt(file, path) {
  let [schema, element, name] = [FileDescriptorProtoSchema, file, file.package];
  for (let step = 0; step < path.length; step += 2) {
    const field = schema.fields.find(({ number }) => number === path[step]);
    element = element[field?.localName]?.[path[step + 1]];
    if (!element?.name) return undefined;
    [schema, name] = [field.message, `${name}.${element.name}`];
  }
  return name;
}

const { sourceFileDescriptors } = fromBinary(CodeGeneratorRequestSchema, await buffer(process.stdin));
const comments = {};
for (const file of sourceFileDescriptors) {
  for (const { path, leadingComments } of file.sourceCodeInfo.location) {
    const name = leadingComments && nameAt(file, path);
    if (name) comments[name] = leadingComments.replace(/\s+/g, " ").trim();
  }
}

const content = `export const COMMENTS: Record<string, string> = ${JSON.stringify(comments, null, 2)};\n`;
const response = create(CodeGeneratorResponseSchema, {
  supportedFeatures: BigInt(CodeGeneratorResponse_Feature.PROTO3_OPTIONAL),
  file: [{ name: "comments.ts", content }],
});
process.stdout.write(toBinary(CodeGeneratorResponseSchema, response));
