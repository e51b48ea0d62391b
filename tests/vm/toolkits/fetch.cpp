// Fills its window with the colour that an HTTP server names, and lists the network interfaces.
#include <QApplication>
#include <QNetworkAccessManager>
#include <QNetworkInterface>
#include <QNetworkReply>
#include <QUdpSocket>
#include <QWidget>
#include <cstdio>

int main(int argc, char **argv)
{
	QApplication application(argc, argv);
	QNetworkAccessManager manager;
	QUdpSocket datagrams;
	QWidget window;

	for (const QNetworkInterface &interface : QNetworkInterface::allInterfaces())
		for (const QNetworkAddressEntry &entry : interface.addressEntries())
			printf("%s %s\n", qPrintable(interface.name()), qPrintable(entry.ip().toString()));
	datagrams.bind(5000);
	datagrams.writeDatagram("ping", QHostAddress::LocalHost, 5000);
	if (datagrams.waitForReadyRead())
		printf("%lld bytes by UDP\n", datagrams.pendingDatagramSize());
	fflush(stdout);

	QObject::connect(&manager, &QNetworkAccessManager::finished, [&](QNetworkReply *reply) {
		window.setPalette(QPalette(QColor(), QColor(QString(reply->readAll()))));
	});
	manager.get(QNetworkRequest(QUrl("http://localhost/colour")));
	window.showFullScreen();
	return application.exec();
}
