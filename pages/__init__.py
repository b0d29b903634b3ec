"""The dashboard's pages. Streamlit makes an address of each script here."""
