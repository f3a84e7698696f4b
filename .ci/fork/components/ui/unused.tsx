export function Unused(props: any) {
    const never = "imported";
    return <img src="/logo.svg" {...props} />;
}
