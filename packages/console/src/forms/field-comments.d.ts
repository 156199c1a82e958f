declare module "virtual:field-comments" {
  /** The comment of each field that a form can show, by its full protobuf name. */
  const comments: Record<string, string>;
  export default comments;
}
